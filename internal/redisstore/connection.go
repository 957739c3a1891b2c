package redisstore

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"

	"billinggraph/internal/cache"
)

// timeout is how long Redis has to respond. A pipeline gets one more try, on a new connection.
const timeout = 700 * time.Millisecond

var errUnavailable = errors.New("the connection to Redis is down")

// connection is one connection to Redis, which all requests share. Commands that arrive while one pipeline
// is in flight go together in the next. So there is no pool to run out of when Redis is slow, and none to
// fill with dead connections. go-redis's own automatic pipelines do not tell when a connection was replaced.
type connection struct {
	options redis.Options
	log     *slog.Logger
	// ready is set from the end of a handshake until the next dial, and handshakes counts them.
	ready      atomic.Bool
	handshakes atomic.Int64

	// Only the goroutine that calls run uses these four. refused holds the name of each command that Redis
	// refused when it was last sent. addrs holds the address to dial, and the one to try if that fails.
	addrs   [2]string
	client  *redis.Client
	failure error
	refused map[string]bool

	wake   chan struct{}
	mu     sync.Mutex
	next   *pipeline
	closed bool
}

// pipeline is what waits to be sent together. Its results may be read once done is closed.
type pipeline struct {
	commands      []redis.Cmder
	reservations  []*reservation
	invalidations []cache.Invalidation

	done         chan struct{}
	err          error // set if Redis did not respond
	notPublished error // set if Redis refused an invalidation
}

var silenceLibrary sync.Once

func newConnection(options redis.Options, log *slog.Logger) *connection {
	silenceLibrary.Do(logging.Disable) // it would write plain lines between our JSON ones
	c := &connection{log: log, addrs: [2]string{options.Addr, options.Addr}, refused: map[string]bool{}, wake: make(chan struct{}, 1)}
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout = timeout, timeout, timeout
	options.MaxRetries, options.DialerRetries = -1, 1 // run retries
	options.Protocol = 2                              // with 3, go-redis looks for push messages before each reply
	options.MinIdleConns, options.PipelinePoolSize = 0, -1
	options.DisableIdentity, options.MaintNotificationsConfig = true, &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	dial := redis.NewDialer(&options)
	options.Dialer = func(ctx context.Context, network, addr string) (net.Conn, error) {
		c.ready.Store(false)
		return dial(ctx, network, addr)
	}
	options.OnConnect = func(context.Context, *redis.Conn) error {
		c.ready.Store(true)
		c.handshakes.Add(1)
		return nil
	}
	c.options = options
	return c
}

// join calls add on the next pipeline, and waits until that has run.
func (c *connection) join(add func(*pipeline)) error {
	c.mu.Lock()
	if c.closed {
		c.mu.Unlock()
		return errUnavailable
	}
	if c.next == nil {
		c.next = &pipeline{done: make(chan struct{})}
	}
	p := c.next
	add(p)
	c.mu.Unlock()
	select {
	case c.wake <- struct{}{}:
	default:
	}
	<-p.done
	return p.err
}

// serve passes each pipeline to run, until ctx ends.
func (c *connection) serve(ctx context.Context, run func(*pipeline) error) {
	defer c.disconnect()
	for open := true; open; {
		select {
		case <-c.wake:
			runtime.Gosched() // lets the requests that are ready to run add their commands, which saves round trips
		case <-ctx.Done():
			open, run = false, func(*pipeline) error { return errUnavailable }
		}
		c.mu.Lock()
		p := c.next
		c.next, c.closed = nil, !open
		c.mu.Unlock()
		if p != nil {
			p.err = run(p)
			close(p.done)
		}
	}
}

// run sends the commands, and returns an error only if no primary can be reached. An error reply, such as
// NOPERM or OOM, concerns its own command alone.
func (c *connection) run(ctx context.Context, commands []redis.Cmder) (err error) {
	for range 2 { // a new connection may work, and its address may lead to a new primary
		if err = c.try(ctx, commands); err == nil {
			for _, command := range commands {
				c.logRefusal(command)
			}
			return nil
		}
		c.failure = err
		c.disconnect()
		c.chooseAddr(err)
	}
	return err
}

// chooseAddr picks where to connect after a failure. In cluster mode, a demoted primary replies MOVED with
// its successor's address. After that either node may be the one that is left, so failures alternate between them.
// go-redis's ClusterClient would follow MOVED too, but needs commands that the documented ACL does not allow.
func (c *connection) chooseAddr(err error) {
	addr, moved := redis.IsMovedError(err)
	if !moved {
		c.addrs[0], c.addrs[1] = c.addrs[1], c.addrs[0]
		return
	}
	colon := strings.LastIndexByte(addr, ':') // Redis writes an IPv6 address without brackets
	host, port := strings.Trim(addr[:max(0, colon)], "[]"), addr[colon+1:]
	if host == "" { // the successor is on the same host
		host, _, _ = net.SplitHostPort(c.addrs[0])
	}
	c.addrs = [2]string{net.JoinHostPort(host, port), c.options.Addr}
}

func (c *connection) try(ctx context.Context, commands []redis.Cmder) error {
	if c.client == nil {
		options := c.options
		options.Addr = c.addrs[0]
		c.client = redis.NewClient(&options)
	}
	pipe := c.client.Pipeline()
	for _, command := range commands {
		command.SetErr(nil)
		_ = pipe.Process(ctx, command) // it only queues the command
	}
	_, _ = pipe.Exec(ctx) // each command has its own error
	for _, command := range commands {
		if err := command.Err(); err != nil && (!c.ready.Load() || !isRefusal(err)) {
			return err
		}
	}
	return nil
}

// isRefusal reports whether an error is a working primary's reply. Any other calls for a new connection. A
// demoted primary replies READONLY or MASTERDOWN, or in cluster mode MOVED or CLUSTERDOWN.
func isRefusal(err error) bool {
	if errors.Is(err, redis.Nil) {
		return true
	}
	_, isReply := errors.AsType[redis.Error](err)
	_, moved := redis.IsMovedError(err)
	demoted := moved || redis.IsReadOnlyError(err) || redis.IsMasterDownError(err) || redis.IsClusterDownError(err)
	return isReply && !demoted && !redis.IsAuthError(err)
}

func (c *connection) disconnect() {
	if c.client != nil {
		_ = c.client.Close()
		c.client = nil
	}
}

// whyReplaced returns what ended the last connection. go-redis replaces one that Redis has closed by itself,
// and reports no error.
func (c *connection) whyReplaced() error {
	why := cmp.Or(c.failure, errors.New("it was closed from the other end"))
	c.failure = nil
	return why
}

// logRefusal logs when Redis begins and ceases to refuse a kind of command.
func (c *connection) logRefusal(command redis.Cmder) {
	err := command.Err()
	refused := err != nil && !errors.Is(err, redis.Nil) && !scriptNeedsRetry(err)
	if !refused && len(c.refused) == 0 {
		return
	}
	switch name := command.Name(); {
	case refused && !c.refused[name]:
		c.refused[name] = true
		c.log.Warn("Redis refuses a command", slog.String("command", name), slog.Any("error", err))
	case !refused && c.refused[name]:
		delete(c.refused, name)
		c.log.Info("Redis accepts a command again", slog.String("command", name))
	}
}
