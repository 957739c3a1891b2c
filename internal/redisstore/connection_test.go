package redisstore

import "testing"

// reply is an error reply from Redis.
type reply string

func (r reply) Error() string { return string(r) }
func (reply) RedisError()     {}

func TestMovedLeadsToTheAddressThatItNames(t *testing.T) {
	for named, want := range map[string]string{
		"10.0.0.2:6380": "10.0.0.2:6380", ":6380": "cache.example.com:6380", "fd00::2:6379": "[fd00::2]:6379", "::1:6380": "[::1]:6380",
	} {
		c := &connection{addrs: [2]string{"cache.example.com:6379"}}
		if c.chooseAddr(reply("MOVED 1 " + named)); c.addrs[0] != want {
			t.Errorf("%s leads to %s", named, c.addrs[0])
		}
	}
}

func TestANodeThatIsCutOffFromItsClusterIsNoWorkingPrimary(t *testing.T) {
	if isRefusal(reply("CLUSTERDOWN The cluster is down")) || !isRefusal(reply("OOM command not allowed")) {
		t.Error("CLUSTERDOWN must lead to a new connection, and OOM must not")
	}
}
