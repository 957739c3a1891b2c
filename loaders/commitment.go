package loaders

import (
	"context"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/internal/paging"
	"billinggraph/upstream/zuora"
)

type zuoraLoaders struct {
	client         *zuora.Client
	commitment     *loader[commitmentKey, *model.Commitment]
	commitments    *loader[commitmentsKey, *model.Page[*model.Commitment]]
	periods        *loader[rowsKey, *model.Page[*model.CommitmentPeriod]]
	schedules      *loader[rowsKey, *model.Page[*model.CommitmentSchedule]]
	balances       *loader[rowsKey, *model.Page[*model.CommitmentBalance]]
	accountPeriods *loader[accountPeriodsKey, *model.Page[*model.CommitmentPeriod]]
	familyPeriods  *loader[familyKey, []*model.CommitmentPeriod]
}

func newZuoraLoaders(c *core, client *zuora.Client) *zuoraLoaders {
	z := &zuoraLoaders{client: client}
	z.commitment = zuoraLoader(c, client, "commitment", func(ctx context.Context, k commitmentKey) (*model.Commitment, error) {
		return client.Commitment(ctx, string(k))
	})
	z.commitments = zuoraLoader(c, client, "commitments", func(ctx context.Context, k commitmentsKey) (*model.Page[*model.Commitment], error) {
		return client.Commitments(ctx, k.account, k.kind, k.page)
	})
	z.periods = zuoraLoader(c, client, "commitment_periods", readRows(client.Periods))
	z.schedules = zuoraLoader(c, client, "schedules", readRows(client.Schedules))
	z.balances = zuoraLoader(c, client, "balances", readRows(client.Balances))
	z.accountPeriods = zuoraLoader(c, client, "account_periods", func(ctx context.Context, k accountPeriodsKey) (*model.Page[*model.CommitmentPeriod], error) {
		return client.AccountPeriods(ctx, k.account, k.days, k.page)
	})
	z.familyPeriods = zuoraLoader(c, client, "family_periods", z.readFamilyPeriods)
	return z
}

// zuoraLoader returns a loader with no batch window: Zuora takes no list of keys.
func zuoraLoader[K key, V any](c *core, client *zuora.Client, kind string, read func(context.Context, K) (V, error)) *loader[K, V] {
	return newLoader(c, client.Client, kind, alone(client.Client, read), nil)
}

type commitmentKey string

func (k commitmentKey) name() string { return string(k) }

type commitmentsKey struct {
	account string
	kind    model.CommitmentType
	page    int
}

func (k commitmentsKey) name() string {
	return strconv.Itoa(k.page) + " " + string(k.kind) + " " + k.account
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
	if c != nil {
		l.zuora.prime(ctx, c)
	}
	return c, err
}

func (z *zuoraLoaders) prime(ctx context.Context, c *model.Commitment) {
	z.commitment.prime(ctx, commitmentKey(c.VendorID), c)
	if c.Number != nil {
		z.commitment.prime(ctx, commitmentKey(*c.Number), c)
	}
}

// Commitments returns the list of an account's commitments, of any type if kind is "". The rows
// that are taken from it have their periods read together.
func (l *Loaders) Commitments(ctx context.Context, account string, kind model.CommitmentType) (paging.List[*model.Commitment], error) {
	if l.zuora == nil {
		return paging.List[*model.Commitment]{}, errNoZuora
	}
	siblings := &family{account: account}
	return paging.List[*model.Commitment]{
		Name:  "commitments " + string(kind) + " " + account,
		Order: paging.Order[*model.Commitment]{ID: func(c *model.Commitment) string { return c.VendorID }},
		Read:  pages(l.zuora.commitments, func(page int) commitmentsKey { return commitmentsKey{account, kind, page} }),
		Bind: func(c *model.Commitment) *model.Commitment {
			l.zuora.prime(ctx, c)
			operationOf(ctx).adopt(siblings, c)
			return c
		},
	}, nil
}
