//go:build integration

package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
)

// redisServer is a real Redis on loopback. The test's own client never uses TLS.
type redisServer struct {
	*testing.T
	addr, url   string
	certificate string // the file of the one that it serves, with TLS
	args        []string
	process     *exec.Cmd
	client      *redis.Client
}

func freePort(t *testing.T) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return port
}

func startRedis(t *testing.T, args ...string) *redisServer {
	port := freePort(t)
	r := &redisServer{T: t, addr: "127.0.0.1:" + port, url: "redis://127.0.0.1:" + port}
	r.args = append([]string{"--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", t.TempDir()}, args...)
	r.client = redis.NewClient(&redis.Options{Addr: r.addr})
	t.Cleanup(func() { _ = r.client.Close() })
	t.Cleanup(r.kill)
	r.start()
	return r
}

// startRedisWithTLS has replicas connect by rediss://, to a certificate that is made here.
func startRedisWithTLS(t *testing.T, args ...string) *redisServer {
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	certificate, _ := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, _ := x509.MarshalPKCS8PrivateKey(key)
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...)
	file, port := filepath.Join(t.TempDir(), "redis.pem"), freePort(t)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	r := startRedis(t, append(args, "--tls-port", port, "--tls-cert-file", file, "--tls-key-file", file, "--tls-auth-clients", "no")...)
	r.url, r.certificate = "rediss://127.0.0.1:"+port+"?skip_verify=true", file
	return r
}

// startCluster starts a Redis in cluster mode that serves these slots.
func startCluster(t *testing.T, slots string) *redisServer {
	r := startRedis(t, "--cluster-enabled", "yes", "--cluster-port", freePort(t))
	r.do("cluster addslotsrange " + slots)
	return r
}

func (r *redisServer) awaitCluster() *redisServer {
	eventually(r.T, "the cluster is up", func() bool { return strings.Contains(r.do("cluster info"), "cluster_state:ok") })
	return r
}

func (r *redisServer) start() {
	r.process = exec.Command("redis-server", r.args...)
	if err := r.process.Start(); err != nil {
		r.Fatalf("these tests need redis-server: %v", err)
	}
	eventually(r.T, "Redis responds", func() bool { return r.client.Ping(r.Context()).Err() == nil })
}

// demote makes it a replica with no link to its primary. It keeps its connections.
func (r *redisServer) demote() { r.do("replicaof 127.0.0.1 " + freePort(r.T)) }

func (r *redisServer) kill() {
	if r.process.Process != nil {
		_ = r.process.Process.Kill()
		_ = r.process.Wait()
	}
}

// do runs a command whose words have spaces between them.
func (r *redisServer) do(command string) string {
	r.Helper()
	var words []any
	for word := range strings.FieldsSeq(command) {
		words = append(words, word)
	}
	reply, err := r.client.Do(r.Context(), words...).Result()
	if err != nil {
		r.Fatal(err)
	}
	text, _ := reply.(string)
	return text
}

func (r *redisServer) pair(options ...any) (a, b *world) {
	a = start(r.T, append([]any{hooked, env{"REDIS_URL": r.url}}, options...)...)
	return a, a.replica(nil)
}

// callsOf returns how often a command has run since the statistics were reset.
func (r *redisServer) callsOf(command string) (calls int) {
	_, stats, _ := strings.Cut(r.do("info commandstats"), "cmdstat_"+command+":")
	_, _ = fmt.Sscanf(stats, "calls=%d", &calls)
	return calls
}
