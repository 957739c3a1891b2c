package config

import (
	"errors"
	"regexp"
)

// A shell removes quotes and comments from a value and expands its variables, but `docker run --env-file`
// passes all of them on. This file finds them. It never removes them: a secret may really have such
// characters, and the OpenTelemetry SDK reads its variables by itself.

const quote = "[\"'`‘’“”]"

var shellSyntax = []struct {
	pattern *regexp.Regexp
	problem string
}{
	{regexp.MustCompile(`(?m)(^|[,[])\s*` + quote + `|` + quote + `$`), "has quotes, which would count as part of the value: remove them"},
	{regexp.MustCompile(`(^|[,\s])#|#\s`), "has a # comment, which would count as part of the value: give it a line of its own in the env file"},
	{regexp.MustCompile(`^\$[({]`), "has a $ that no shell has expanded: write the value itself"},
}

// checkShellSyntax returns an error if a value has something that a shell would have removed or expanded.
func checkShellSyntax(text string) error {
	for _, syntax := range shellSyntax {
		if syntax.pattern.MatchString(text) {
			return errors.New(syntax.problem)
		}
	}
	return nil
}

var (
	// onlyComment matches a # with words or only punctuation after it, even behind empty quotes. A random
	// secret that starts with # has letters or digits and no space, so it does not match.
	onlyComment = regexp.MustCompile(`^(` + quote + `|\s)*#(.*\s|[^\pL\pN]*$)`)
	onlyQuotes  = regexp.MustCompile(`^` + quote + `+$`)
	// commentWithComma matches a comment that would be split into further items of a list.
	commentWithComma = regexp.MustCompile(`(\s#|#[ \t]).*,.*\S`)
)

// checkNotPublic refuses a secret that is only a comment or empty quotes, since anyone could guess it.
func checkNotPublic(text string) error {
	switch {
	case onlyComment.MatchString(text):
		return errors.New("is a # comment, which would become the secret: remove it")
	case onlyQuotes.MatchString(text):
		return errors.New("is only quotes, which would become the secret: remove them")
	}
	return nil
}
