package httpapi

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
)

const (
	jsonType            = "application/json"
	graphQLResponseType = "application/graphql-response+json"
	deferSpec           = "20220824"
)

// accepted is what a client can read.
type accepted struct {
	// mediaType is the type of a complete response, or "" if the client takes none that we have.
	mediaType   string
	incremental bool
}

func negotiate(header http.Header) accepted {
	accept := strings.Join(header.Values("Accept"), ",")
	if accept == "" || accept == "*/*" || accept == jsonType {
		return accepted{mediaType: jsonType}
	}
	var a accepted
	best := 0.0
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
			spec := options["deferspec"]
			a.incremental = a.incremental || spec == deferSpec || spec == "" && options["incrementalspec"] == "" && options["subscriptionspec"] == ""
			// Such a client must cope with a server that does not defer, so it can read JSON.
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
