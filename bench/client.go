package main

import (
	"bufio"
	"bytes"
	"fmt"
	"net"
	"net/http"
	"time"
)

// requestTimeout is longer than billinggraph's own, so that its response to a timeout is seen.
const requestTimeout = 20 * time.Second

// request is a POST of JSON.
type request struct {
	path    string
	headers string // "Name: value" lines, with CRLF between them
	body    []byte
}

// client is one keep-alive connection. It writes HTTP/1.1 itself, since net/http's client would
// take as much CPU as a cached response does. It asks for no compression.
type client struct {
	addr    string
	conn    net.Conn
	reader  *bufio.Reader
	message []byte
	body    bytes.Buffer
}

// post returns a body that is valid until the next call.
func (c *client) post(r request) (status int, body []byte, err error) {
	if c.conn == nil {
		if c.conn, err = net.DialTimeout("tcp", c.addr, requestTimeout); err != nil {
			return 0, nil, err
		}
		c.reader = bufio.NewReaderSize(c.conn, 16<<10)
	}
	c.message = fmt.Appendf(c.message[:0], "POST %s HTTP/1.1\r\nHost: %s\r\n%s\r\n"+
		"Accept: application/json\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
		r.path, c.addr, r.headers, len(r.body), r.body)
	status, reusable, err := c.roundTrip()
	if err != nil || !reusable {
		c.close()
	}
	return status, c.body.Bytes(), err
}

func (c *client) roundTrip() (status int, reusable bool, err error) {
	c.body.Reset()
	if err := c.conn.SetDeadline(time.Now().Add(requestTimeout)); err != nil {
		return 0, false, err
	}
	if _, err := c.conn.Write(c.message); err != nil {
		return 0, false, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return 0, false, err
	}
	defer response.Body.Close()
	_, err = c.body.ReadFrom(response.Body)
	return response.StatusCode, !response.Close, err
}

func (c *client) close() {
	if c.conn != nil {
		_ = c.conn.Close() // nothing is left to send
		c.conn = nil
	}
}
