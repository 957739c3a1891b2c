package httpapi

import (
	"mime"
	"net/http"
	"strconv"
	"strings"

	"billinggraph/internal/engine"
)

const (
	jsonType            = "application/json"
	graphQLResponseType = "application/graphql-response+json"
)

// accepted is what a client can read.
type accepted struct {
	// mediaType is the type of a complete response, or "" if the client takes none that we have.
	mediaType   string
	deferFormat engine.DeferFormat
}

func negotiate(header http.Header) accepted {
	accept := strings.Join(header.Values("Accept"), ",")
	if accept == "" || accept == "*/*" || accept == jsonType {
		return accepted{mediaType: jsonType}
	}
	var a accepted
	best, bestDefer := 0.0, 0.0
	for item := range strings.SplitSeq(accept, ",") {
		mediaType, options, err := mime.ParseMediaType(item)
		quality, qualityErr := strconv.ParseFloat(options["q"], 32)
		if qualityErr != nil {
			quality = 1
		}
		if err != nil || quality <= 0 {
			continue
		}
		switch mediaType {
		case "multipart/mixed":
			// A client that gives both formats of @defer the same quality gets the older one.
			format := deferFormatOf(options)
			if format != engine.DeferNone && (quality > bestDefer || quality == bestDefer && format == engine.DeferByPath) {
				a.deferFormat, bestDefer = format, quality
			}
			// A client that accepts multipart/mixed can read plain JSON too, since a server is free not to defer.
			mediaType, quality = jsonType, 0.0001
		case "*/*", "application/*":
			mediaType, quality = jsonType, quality/2
		}
		if (mediaType == jsonType || mediaType == graphQLResponseType) && quality > best {
			a.mediaType, best = mediaType, quality
		}
	}
	return a
}

// deferFormatOf returns the format that the parameters of multipart/mixed name. With none, it is the older one.
func deferFormatOf(options map[string]string) engine.DeferFormat {
	switch {
	case options["deferspec"] == "20220824", options["deferspec"]+options["incrementalspec"]+options["subscriptionspec"] == "":
		return engine.DeferByPath
	case options["incrementalspec"] == "v0.2":
		return engine.DeferByID
	}
	return engine.DeferNone
}
