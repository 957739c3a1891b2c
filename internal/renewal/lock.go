package renewal

import "context"

// lock lets one change of a subscription run at a time: in this process, and if it can, on all replicas.
func (s *Service) lock(ctx context.Context, id string) (unlock func(), _ error) {
	unlockHere, err := s.lockHere(ctx, id)
	if err != nil || s.LockFleet == nil {
		return unlockHere, err
	}
	unlockFleet, err := s.LockFleet(ctx, s.Namespace+":subscription:"+id)
	if err != nil {
		unlockHere()
		return nil, err
	}
	return func() {
		unlockFleet()
		unlockHere()
	}, nil
}

func (s *Service) lockHere(ctx context.Context, id string) (unlock func(), _ error) {
	done := make(chan struct{})
	for {
		running, isTaken := s.locks.LoadOrStore(id, done)
		if !isTaken {
			return func() {
				s.locks.Delete(id)
				close(done)
			}, nil
		}
		select {
		case <-running.(chan struct{}):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}
