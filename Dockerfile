FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /billinggraph .
RUN mkdir -p /empty/tmp && chmod 1777 /empty/tmp

FROM scratch
# PDFs wait in /tmp for their readers.
COPY --from=build /empty /
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /billinggraph /billinggraph
USER 65532:65532
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=10s CMD ["/billinggraph", "health"]
ENTRYPOINT ["/billinggraph"]
