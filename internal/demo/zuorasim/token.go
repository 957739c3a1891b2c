package zuorasim

import (
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"time"

	"billinggraph/internal/demo/wire"
)

type tokens struct {
	mu     sync.RWMutex
	expiry map[string]time.Time
}

// RevokeTokens ends every token that the token endpoint has issued.
func (s *Server) RevokeTokens() {
	s.tokens.mu.Lock()
	defer s.tokens.mu.Unlock()
	clear(s.tokens.expiry)
}

func (s *Server) issueToken(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<16)
	id, secret := r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	switch {
	case r.Header.Get("Authorization") != "":
		writeMessage(w, http.StatusBadRequest, "The token call takes no Authorization header.")
	case r.PostFormValue("grant_type") != "client_credentials":
		writeMessage(w, http.StatusBadRequest, "The form must hold grant_type=client_credentials.")
	case id == "" || id != s.options.ClientID || secret != s.options.ClientSecret:
		writeMessage(w, http.StatusUnauthorized, "Bad client credentials.")
	default:
		wire.Write(w, http.StatusOK, fmt.Appendf(nil, `{"access_token":%q,"token_type":"bearer","expires_in":%d}`,
			s.newToken(), s.options.TokenLifetime/time.Second))
	}
}

func (s *Server) newToken() string {
	token, now := rand.Text(), s.options.Now()
	s.tokens.mu.Lock()
	defer s.tokens.mu.Unlock()
	maps.DeleteFunc(s.tokens.expiry, func(_ string, at time.Time) bool { return !now.Before(at) })
	s.tokens.expiry[token] = now.Add(s.options.TokenLifetime)
	return token
}

func (s *Server) authorized(r *http.Request) bool {
	token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	if !ok || token == "" {
		return false
	}
	s.tokens.mu.RLock()
	expiry := s.tokens.expiry[token]
	s.tokens.mu.RUnlock()
	return token == s.options.Token || s.options.Now().Before(expiry)
}
