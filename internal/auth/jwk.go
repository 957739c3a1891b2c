package auth

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/asn1"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
)

const (
	// minRSABits is the smallest key that crypto/rsa accepts.
	minRSABits = 1024
	// safeRSABits is the smallest key that RFC 7518 allows. A smaller one is used with a warning,
	// because refusing it would lock out all the provider's users.
	safeRSABits = 2048
)

// publicKey is one of the provider's keys that can verify a signature.
type publicKey struct {
	id         string // empty if it has no kid
	algorithms []string
	key        crypto.PublicKey
}

// fits reports whether the key may have signed a token with this header. A missing kid, on either
// side, matches any.
func (k publicKey) fits(id, algorithm string) bool {
	return (id == "" || k.id == "" || id == k.id) && slices.Contains(k.algorithms, algorithm)
}

// jwk is a JSON Web Key (RFC 7517). It is parsed by hand because the libraries refuse a key over
// members that verifying does not need, such as a wrong thumbprint, and real providers publish those.
type jwk map[string]any

// decodeMembers returns the members of a JSON object, or none for anything else. Numbers keep all
// their digits, which a float64 would not, because a kid may be a large number.
func decodeMembers(object []byte) (members map[string]any) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	decoder.UseNumber()
	_ = decoder.Decode(&members)
	return members
}

func (j jwk) text(name string) string { return textOf(j[name]) }

// textOf returns a JSON value as text, so that a kid may be a number.
func textOf(value any) string {
	if value == nil {
		return ""
	}
	return strings.TrimSpace(fmt.Sprint(value))
}

// parse returns the key, or why it cannot verify a signature.
func (j jwk) parse() (publicKey, error) {
	if strings.EqualFold(j.text("kty"), "oct") {
		return publicKey{}, errors.New("it is symmetric, so anyone who reads it could sign with it")
	}
	if j.isForEncryption() {
		return publicKey{}, errors.New("it is for encryption")
	}
	key, err := j.fromMembers()
	if chain := stringsIn(j["x5c"]); err != nil && len(chain) > 0 {
		key, err = fromCertificate(chain[0])
	}
	if err != nil {
		return publicKey{}, err
	}
	algorithms, err := algorithmsFor(key)
	// An alg restricts the key only if it is one that the key can be used with.
	if named := strings.ToUpper(j.text("alg")); slices.Contains(algorithms, named) {
		algorithms = []string{named}
	}
	return publicKey{id: j.text("kid"), algorithms: algorithms, key: key}, err
}

// isForEncryption goes by the first of use, key_ops and alg that says what the key is for.
func (j jwk) isForEncryption() bool {
	for _, member := range []string{"use", "key_ops", "alg"} {
		value := strings.ToLower(j.text(member))
		mentions := func(word string) bool { return strings.Contains(value, word) }
		switch {
		case mentions("sig") || mentions("verify"):
			return false
		case slices.ContainsFunc([]string{"enc", "decrypt", "wrap", "derive", "oaep", "rsa1_5", "ecdh"}, mentions):
			return true
		}
	}
	return false
}

// fromMembers builds the key from n and e, or from crv, x and y. Those tell its type, even with no kty.
func (j jwk) fromMembers() (crypto.PublicKey, error) {
	number := func(name string) *big.Int { return new(big.Int).SetBytes(decodeBase64(j.text(name))) }
	curveName := strings.ToUpper(j.text("crv"))
	curve := map[string]elliptic.Curve{
		"P-256": elliptic.P256(), "P-384": elliptic.P384(), "P-521": elliptic.P521(),
	}[curveName]
	switch {
	case j.text("n") != "":
		n, e := number("n"), number("e")
		if n.Bit(0) == 0 || e.Bit(0) == 0 || e.BitLen() < 2 || e.Cmp(big.NewInt(math.MaxInt32)) > 0 {
			return nil, errors.New("its n and e are not an RSA key in base64")
		}
		return &rsa.PublicKey{N: n, E: int(e.Int64())}, nil
	case curve != nil:
		size := (curve.Params().BitSize + 7) / 8
		point := []byte{4} // the uncompressed form
		for _, coordinate := range []*big.Int{number("x"), number("y")} {
			digits := coordinate.Bytes() // providers both strip and add leading zeros
			point = slices.Concat(point, make([]byte, max(0, size-len(digits))), digits)
		}
		key, err := ecdsa.ParseUncompressedPublicKey(curve, point)
		if err != nil {
			return nil, errors.New("its x and y are not a point on " + curveName)
		}
		return key, nil
	case curveName == "ED25519":
		x := decodeBase64(j.text("x"))
		if len(x) != ed25519.PublicKeySize {
			return nil, errors.New("its x is not an Ed25519 key in base64")
		}
		return ed25519.PublicKey(x), nil
	case curveName != "":
		return nil, fmt.Errorf("its curve %.20q is not supported", j.text("crv"))
	}
	return nil, errors.New("it has no n, crv or x5c")
}

// fromCertificate returns the key in a certificate. It reads no other field, since the key is trusted
// for where it was published, and x509.ParseCertificate refuses some that providers use.
func fromCertificate(encoded string) (crypto.PublicKey, error) {
	var certificate struct {
		Signed struct {
			Version                                           int `asn1:"optional,explicit,default:0,tag:0"`
			Serial, Algorithm, Issuer, Validity, Subject, Key asn1.RawValue
		}
	}
	encoded = strings.NewReplacer("-----BEGIN CERTIFICATE-----", "", "-----END CERTIFICATE-----", "").Replace(encoded)
	if _, err := asn1.Unmarshal(decodeBase64(encoded), &certificate); err != nil {
		return nil, errors.New("its x5c is not a certificate in base64")
	}
	return x509.ParsePKIXPublicKey(certificate.Signed.Key.FullBytes)
}

// decodeBase64 takes either alphabet, with or without padding and line breaks. It returns nil for
// anything else.
func decodeBase64(text string) []byte {
	text = strings.NewReplacer("+", "-", "/", "_", "=", "", " ", "").Replace(text)
	data, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil {
		return nil
	}
	return data
}

func algorithmsFor(key crypto.PublicKey) ([]string, error) {
	switch key := key.(type) {
	case *rsa.PublicKey:
		if bits := key.N.BitLen(); bits < minRSABits {
			return nil, fmt.Errorf("it has only %d bits", bits)
		}
		return []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512"}, nil
	case *ecdsa.PublicKey:
		if algorithm := map[int]string{256: "ES256", 384: "ES384", 521: "ES512"}[key.Params().BitSize]; algorithm != "" {
			return []string{algorithm}, nil
		}
	case ed25519.PublicKey:
		return []string{"EdDSA"}, nil
	}
	return nil, errors.New("its type is not supported")
}
