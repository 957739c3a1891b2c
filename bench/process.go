package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"syscall"
	"time"
)

const (
	startTimeout = 30 * time.Second
	stopTimeout  = 5 * time.Second
)

// process is a running replica or Redis.
type process struct {
	pid  int
	addr string
	// alive ends when the process does, or is told to.
	alive  context.Context
	cancel context.CancelFunc
	exited chan struct{}
	log    string
}

func loopback(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func freePort() (int, error) {
	listener, err := net.Listen("tcp", loopback(0))
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

// start returns once the command listens on addr. Its output goes to the file logPath.
func start(ctx context.Context, c command, addr, logPath string) (*process, error) {
	logFile, err := os.Create(logPath)
	if err != nil {
		return nil, err
	}
	defer func() { _ = logFile.Close() }() // only the child writes to it

	p := &process{addr: addr, exited: make(chan struct{}), log: logPath}
	p.alive, p.cancel = context.WithCancel(ctx)
	cmd := exec.CommandContext(p.alive, c.args[0], c.args[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr = c.env, logFile, logFile
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = stopTimeout // and then it is killed
	if err := cmd.Start(); err != nil {
		p.cancel()
		return nil, err
	}
	p.pid = cmd.Process.Pid
	go func() {
		_ = cmd.Wait() // any exit before stop is a fault, and any after it is not
		p.cancel()
		close(p.exited)
	}()

	deadline := time.Now().Add(startTimeout)
	for time.Now().Before(deadline) && sleep(p.alive, 50*time.Millisecond) {
		if conn, err := net.DialTimeout("tcp", addr, time.Second); err == nil {
			_ = conn.Close() // nothing was sent
			return p, nil
		}
	}
	p.stop()
	return nil, p.fault(ctx, "did not start")
}

func (p *process) stop() {
	p.cancel()
	<-p.exited
}

// fault returns an error that quotes the end of the process's log, unless the whole run was interrupted.
func (p *process) fault(ctx context.Context, what string) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	text, _ := os.ReadFile(p.log)
	return fmt.Errorf("it %s; its log ends:\n%s", what, text[max(0, len(text)-2000):])
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
