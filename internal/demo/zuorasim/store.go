package zuorasim

import (
	"slices"
	"sync"
)

// row is an encoded list entry. Its dates are ISO strings, which compare as dates do.
type row struct {
	start, end string
	json       []byte
}

// record is an encoded commitment. It never changes, so it can be read with no lock.
type record struct {
	id, number, account, kind    string
	single                       []byte
	listed                       row
	periods, balances, schedules []row
}

type store struct {
	mu        sync.RWMutex
	byKey     map[string]*record // by id and by number
	byAccount map[string][]*record
}

// Put inserts commitments, or replaces those with the same id. Lists keep the order of first insertion.
func (s *Server) Put(commitments ...Commitment) {
	for i := range commitments {
		s.store.put(s.options.Generation.render(&commitments[i]))
		s.invoices.addAccount(commitments[i].AccountNumber, commitments[i].Currency)
	}
}

// Remove deletes the commitment with that id, if there is one.
func (s *Server) Remove(id string) {
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	if old := s.store.byKey[id]; old != nil {
		s.store.remove(old)
	}
}

func (s *store) put(rec *record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := len(s.byAccount[rec.account])
	if old := s.byKey[rec.id]; old != nil {
		if was := s.remove(old); old.account == rec.account {
			at = was
		}
	}
	s.byAccount[rec.account] = slices.Insert(s.byAccount[rec.account], at, rec)
	s.byKey[rec.id], s.byKey[rec.number] = rec, rec
}

// remove deletes rec, and returns the index that it had in its account's list.
func (s *store) remove(rec *record) int {
	delete(s.byKey, rec.id)
	delete(s.byKey, rec.number)
	at := slices.Index(s.byAccount[rec.account], rec)
	s.byAccount[rec.account] = slices.Delete(s.byAccount[rec.account], at, at+1)
	return at
}

func (s *store) find(key string) (*record, *failure) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if rec := s.byKey[key]; rec != nil {
		return rec, nil
	}
	return nil, notFound(key)
}

func (s *store) ofAccount(number string) []*record {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.byAccount[number])
}
