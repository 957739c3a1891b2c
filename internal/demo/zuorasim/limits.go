package zuorasim

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"billinggraph/internal/demo/injector"
	"billinggraph/internal/demo/wire"
)

const tokenCallsPerMinute = 100

// ObjectQueryPool names the pool of the calls below /object-query. It is twice the size of the default pool.
const ObjectQueryPool = "Object Query"

func (s *Server) limits() injector.Limits {
	calls := injector.NewWindow(s.options.RateLimit, s.options.RateWindow)
	tokenCalls := injector.NewWindow(tokenCallsPerMinute, time.Minute)
	return injector.Limits{
		Pool:       s.pool,
		SetHeaders: s.setLimitHeaders,
		Refuse:     throttle,
		Window: func(r *http.Request) *injector.Window {
			if r.URL.Path == tokenPath {
				return tokenCalls
			}
			return calls
		},
	}
}

func (s *Server) pool(r *http.Request) (name string, maxConcurrent int) {
	if strings.HasPrefix(r.URL.Path, "/object-query/") {
		return ObjectQueryPool, 2 * s.options.MaxConcurrent
	}
	return "", s.options.MaxConcurrent
}

// setLimitHeaders reports each limit that is enforced, whether or not the call has reached it.
func (s *Server) setLimitHeaders(h http.Header, usage injector.Usage) {
	if rate := usage.Rate; rate.Limit > 0 {
		h.Set("RateLimit-Limit", fmt.Sprintf("%d, %d;w=%d", rate.Limit, rate.Limit, seconds(rate.Span)))
		h.Set("RateLimit-Remaining", strconv.Itoa(rate.Remaining))
		h.Set("RateLimit-Reset", strconv.Itoa(seconds(rate.Reset)))
	}
	if s.options.MaxConcurrent > 0 && !s.options.OmitConcurrencyHeader {
		h.Set("Concurrency-Limit-Type", cmp.Or(usage.Pool, "Default"))
		h.Set("Concurrency-Limit-Remaining", strconv.Itoa(usage.ConcurrencyRemaining))
	}
}

// throttle writes a 429. Only the concurrency limit sends Retry-After; for a rate limit there is RateLimit-Reset.
func throttle(w http.ResponseWriter, usage injector.Usage) {
	if usage.OverConcurrency {
		w.Header().Set("Retry-After", "120")
	}
	wire.Write(w, http.StatusTooManyRequests,
		fmt.Appendf(nil, `{"reasons":[{"code":%d,"message":"The tenant is over its limit of calls."}]}`, codeLimit))
}

// seconds rounds up, so that a caller who waits that long is admitted.
func seconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }
