package loaders

import (
	"context"
	"strconv"
	"time"

	"billinggraph/graph/model"
	"billinggraph/internal/access"
	"billinggraph/internal/paging"
	"billinggraph/upstream/zuora"
)

// commitmentKey is a commitment's id or number.
type commitmentKey string

func (k commitmentKey) Name() string { return string(k) }

func readCommitment(ctx context.Context, client *zuora.Client, key commitmentKey) (*model.Commitment, error) {
	return client.Commitment(ctx, string(key))
}

// Commitment returns the commitment with this id or number, or nil.
func (l *Loaders) Commitment(ctx context.Context, key string) (*model.Commitment, error) {
	if l.zuora == nil {
		return nil, errNoZuora
	}
	if !zuora.ValidKey(key) {
		return nil, nil
	}
	c, err := l.zuora.commitment.load(ctx, commitmentKey(key))
	if c = access.Admit(ctx, c); c != nil {
		l.zuora.prime(ctx, c)
		l.zuora.prefetches(ctx).resolve(key, c)
	}
	return c, err
}

// prime puts a commitment in the memo under both its keys.
func (z *zuoraLoaders) prime(ctx context.Context, c *model.Commitment) {
	z.commitment.prime(ctx, commitmentKey(c.VendorID), c)
	if c.Number != nil {
		z.commitment.prime(ctx, commitmentKey(*c.Number), c)
	}
}

// commitmentsKey is a page of an account's commitments.
type commitmentsKey struct {
	account string
	kind    model.CommitmentType
	page    int
}

func (k commitmentsKey) Name() string {
	return strconv.Itoa(k.page) + " " + string(k.kind) + " " + k.account
}

func readCommitments(ctx context.Context, client *zuora.Client, k commitmentsKey) (*model.Page[*model.Commitment], error) {
	return client.Commitments(ctx, k.account, k.kind, k.page)
}

// Commitments returns the list of an account's commitments, of any type if kind is "".
func (l *Loaders) Commitments(ctx context.Context, account string, kind model.CommitmentType) (paging.List[*model.Commitment], error) {
	if l.zuora == nil {
		return paging.List[*model.Commitment]{}, errNoZuora
	}
	return paging.List[*model.Commitment]{
		Name:  "commitments " + string(kind) + " " + account,
		Order: paging.Order[*model.Commitment]{ID: func(c *model.Commitment) string { return c.VendorID }},
		Read: func(ctx context.Context, number int, after time.Time) (paging.Snapshot[*model.Commitment], error) {
			return readPage(ctx, l.zuora.commitments, commitmentsKey{account, kind, number}, number, after)
		},
		Decorate: func(c *model.Commitment) *model.Commitment {
			l.zuora.prime(ctx, c)
			return c
		},
	}, nil
}
