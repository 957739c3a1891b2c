package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // the container image has no time zone files
	"unicode"

	"github.com/redis/go-redis/v9"

	"billinggraph/internal/engine/trusted"
)

// The parsers below never quote a value: a secret may have been put in the wrong setting. Each error
// is a sentence without its subject, which is the setting's name.

const minSecretLength = 32

func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}

func listOf(parse func(string) (string, error)) func(string) ([]string, error) {
	return func(text string) (values []string, _ error) {
		for item := range strings.SplitSeq(text, ",") {
			if item = strings.TrimSpace(item); item != "" {
				value, err := parse(item)
				if err != nil {
					return nil, fmt.Errorf("item %d %w", len(values)+1, err)
				}
				values = append(values, value)
			}
		}
		return values, nil
	}
}

func commaList(text string) (string, error) {
	values, err := listOf(line)(text)
	return strings.Join(values, ","), err
}

func oneOf(options ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		if !slices.Contains(options, text) {
			return "", errors.New("must be " + strings.Join(options, " or "))
		}
		return text, nil
	}
}

// path is like oneOf, but ignores slashes at either end.
func path(options ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		for _, option := range options {
			if strings.Trim(option, "/") == strings.Trim(text, "/") {
				return option, nil
			}
		}
		return oneOf(options...)(text)
	}
}

func line(text string) (string, error) {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return "", errors.New("must be one line of text")
	}
	return text, nil
}

func word(text string) (string, error) {
	if strings.ContainsFunc(text, unicode.IsSpace) {
		return "", errors.New("must have no spaces")
	}
	return line(text)
}

func bearer(text string) (string, error) { return word(strings.TrimPrefix(text, "Bearer ")) }

func secret(text string) (string, error) {
	if err := checkNotPublic(text); err != nil {
		return "", err
	}
	if len(text) < minSecretLength {
		return "", fmt.Errorf("must have at least %d characters; `openssl rand -hex 32` makes one", minSecretLength)
	}
	return line(text)
}

// apiKeys also takes one key to a line, as a file would have them.
func apiKeys(text string) ([]string, error) {
	if commentWithComma.MatchString(text) {
		return nil, errors.New("has a # comment with a comma, after which the rest would become a key: remove it")
	}
	return listOf(secret)(strings.NewReplacer("\n", ",", "\r", ",").Replace(text))
}

func claimNames(text string) ([]string, error) {
	names, err := listOf(line)(text)
	if err == nil && names == nil {
		err = errors.New("must name a claim")
	}
	return names, err
}

func boolean(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, errors.New("must be true or false")
}

func count(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > 10_000 {
		return 0, errors.New("must be a whole number from 1 to 10000")
	}
	return n, nil
}

func duration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, errors.New(`must be a duration with its unit, such as "10s"`)
	}
	return d, nil
}

func positiveDuration(text string) (time.Duration, error) {
	d, err := duration(text)
	if err == nil && d == 0 {
		return 0, errors.New("must be more than 0s")
	}
	return d, err
}

func timeZone(text string) (*time.Location, error) {
	zone, err := time.LoadLocation(text)
	if err != nil || zone == time.Local {
		return nil, errors.New(`must be an IANA time zone such as "America/Los_Angeles"`)
	}
	return zone, nil
}

func port(text string) (string, error) {
	if _, err := strconv.ParseUint(text, 10, 16); err != nil {
		return "", errors.New("must be a port from 0 to 65535")
	}
	return text, nil
}

func address(text string) (string, error) {
	_, number, splitErr := net.SplitHostPort(text)
	if _, err := port(number); splitErr != nil || err != nil {
		return "", errors.New(`must be a host and a port, such as ":8080" or "127.0.0.1:8080"`)
	}
	return text, nil
}

func webURL(text string) (string, error) {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return "", errors.New("must be a URL that starts with https:// or http://, with no user name in it")
	}
	return text, nil
}

func baseURL(text string) (string, error) {
	if strings.ContainsAny(text, "?#") {
		return "", errors.New("must be a URL with no ? or # in it")
	}
	return webURL(strings.TrimSuffix(strings.TrimRight(text, "/"), "/v1"))
}

// origin returns an origin as a browser sends it. It allows any scheme, since hybrid mobile apps have their own.
func origin(text string) (string, error) {
	if text = strings.ToLower(strings.TrimSuffix(text, "/")); text == "*" {
		return text, nil
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || text != u.Scheme+"://"+u.Host {
		return "", errors.New(`must be an origin such as "https://app.example.com", or *`)
	}
	return strings.TrimSuffix(text, map[string]string{"http": ":80", "https": ":443"}[u.Scheme]), nil
}

// redisURL refuses a # or a late @, which mean that a password was not encoded. The URL might still
// parse, with a part of the password as its host or port.
func redisURL(text string) (*redis.Options, error) {
	scheme, rest, _ := strings.Cut(text, ":")
	scheme = strings.Replace(strings.ToLower(scheme), "valkey", "redis", 1)
	if !slices.Contains([]string{"redis", "rediss", "unix"}, scheme) {
		return nil, errors.New("must start with redis://, rediss://, valkey:// or valkeys://")
	}
	options, err := redis.ParseURL(scheme + ":" + rest)
	_, query, _ := strings.Cut(text, "?")
	if err != nil || strings.Contains(text, "#") || strings.Contains(query, "@") {
		return nil, errors.New(`must be a URL such as "redis://:password@host:6379/0"; ` +
			"percent-encode the password, with %23 for #, %2F for /, %3F for ?, %40 for @ and %25 for %")
	}
	return options, nil
}

func logLevel(text string) (level slog.Level, _ error) {
	if level.UnmarshalText([]byte(strings.TrimSuffix(strings.ToLower(text), "ing"))) != nil {
		return 0, errors.New("must be debug, info, warn or error")
	}
	return level, nil
}

func manifest(name string) (*trusted.Documents, error) {
	file, err := os.ReadFile(name)
	if err != nil {
		return nil, unreadable(err)
	}
	documents, err := trusted.Parse(file)
	if err != nil {
		return nil, fmt.Errorf("is not a manifest: %w", err)
	}
	return documents, nil
}
