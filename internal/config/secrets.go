package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	fileSuffix         = "_FILE"
	maxSecretFileBytes = 64 << 10
)

// secrets are the settings that may instead be read from the file that NAME_FILE names.
var secrets = []string{
	"REDIS_URL", "ZUORA_CLIENT_ID", "ZUORA_CLIENT_SECRET", "ZUORA_TOKEN", "SURECART_TOKEN", "SURECART_WEBHOOK_SECRET",
	"AUTH_JWT_SECRET", "AUTH_API_KEYS",
}

// lookup returns a setting's text, and the name of the variable that gave it.
func lookup(env func(string) string, name string) (text, source string, err error) {
	if !slices.Contains(secrets, name) || env(name+fileSuffix) == "" {
		return env(name), name, nil
	}
	source = name + fileSuffix
	if env(name) != "" {
		return "", source, fmt.Errorf("and %s cannot both be set: choose one", name)
	}
	text, err = readSecret(env(source))
	return text, source, err
}

// readSecret returns the text of a file in UTF-8, or in UTF-16 with a byte order mark, as PowerShell
// writes it. An empty file is an error: taken as not set, it could turn on the demo or turn off webhooks.
func readSecret(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", unreadable(err)
	}
	defer func() { _ = file.Close() }()
	decoded := transform.NewReader(file, unicode.BOMOverride(transform.Nop))
	data, err := io.ReadAll(io.LimitReader(decoded, maxSecretFileBytes+1))
	text := strings.TrimSpace(strings.TrimLeft(string(data), "\uFEFF"))
	switch {
	case err != nil:
		return "", unreadable(err)
	case len(data) > maxSecretFileBytes:
		return "", errors.New("names a file that is too large to be a secret")
	case text == "":
		return "", errors.New("names an empty file")
	case strings.ContainsRune(text, 0) || strings.ContainsRune(text, utf8.RuneError):
		return "", errors.New("names a file that is not text: save it as UTF-8")
	}
	return text, nil
}

// unreadable leaves the path out of the error, in case a secret was given in place of the path.
func unreadable(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("names a file that cannot be read: %w", err)
}
