package upstream

// This file divides a pool's places, so that no endpoint, caller or crowd of downloads can take them all.

// endpointShare is three quarters of the pool, so that an endpoint that hangs leaves room for the others.
func (p *pool) endpointShare() int {
	n := p.available()
	if n < p.setting { // other integrations may have left us only two or three places; keep one of them free
		return max(1, n-max(1, n/4))
	}
	return n - n/4
}

// streamShare is half of the pool, because a download holds its place for much longer than a read.
func (p *pool) streamShare() int { return max(1, p.available()/2) }

// CallerShare returns how many reads one caller may have in flight: three fifths of the pool. By default
// that is 12, the items of a year's invoices. It is at least 4, a commitment with its three lists,
// unless the vendor has left us so few places that other callers would get none.
func (c *Client) CallerShare() int {
	n := c.pool.available()
	share := max(4, n*3/5)
	if n < c.Concurrency {
		return min(share, c.pool.endpointShare())
	}
	return share
}

// CallerStreamShare returns how many downloads one caller may have in flight: half of those of all callers.
func (c *Client) CallerStreamShare() int { return max(1, c.pool.streamShare()/2) }
