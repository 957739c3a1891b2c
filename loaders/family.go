package loaders

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"billinggraph/graph/model"
	"billinggraph/upstream/zuora"
)

// family is the commitments of one account that an operation got in one window. Knowing them all
// from the start, their periods need no batch window to be read together.
type family struct {
	account string
	members []*model.Commitment // guarded by the operation's lock
}

// adopt leaves out a commitment whose whole term cannot be asked for. Only then does it not matter
// whether Zuora selects by overlap or by containment.
func (op *Operation) adopt(f *family, c *model.Commitment) {
	if !zuora.Fits(c.Term()) {
		return
	}
	op.mu.Lock()
	defer op.mu.Unlock()
	at, _ := slices.BinarySearchFunc(f.members, c, func(a, b *model.Commitment) int { return cmp.Compare(*a.StartDate, *b.StartDate) })
	f.members = slices.Insert(f.members, at, c)
	if op.families == nil {
		op.families = map[string]*family{}
	}
	if op.families[c.VendorID] == nil {
		op.families[c.VendorID] = f
	}
}

// familyKey is a read by account that covers the terms of some commitments.
type familyKey struct {
	account string
	days    model.DateRange
	size    int
}

func (k familyKey) name() string {
	return daysName(k.days) + " " + strconv.Itoa(k.size) + " " + k.account
}

// familyRead splits c's family into runs of terms that one read can cover, and returns c's.
func (op *Operation) familyRead(c *model.Commitment) familyKey {
	op.mu.Lock()
	defer op.mu.Unlock()
	f := op.families[c.VendorID]
	if f == nil {
		return familyKey{}
	}
	k, found := familyKey{account: f.account}, false
	for _, member := range f.members {
		switch cover := k.days.Cover(member.Term()); {
		case k.size > 0 && zuora.Fits(cover):
			k.days, k.size = cover, k.size+1
		case found:
			return k
		default:
			k.days, k.size = member.Term(), 1
		}
		found = found || member.VendorID == c.VendorID
	}
	return k
}

// periodsWithFamily returns all of c's periods, or nil if they have to be read by commitment.
func (z *zuoraLoaders) periodsWithFamily(ctx context.Context, c *model.Commitment) (*model.Page[*model.CommitmentPeriod], error) {
	k := operationOf(ctx).familyRead(c)
	if k.size < 2 {
		return nil, nil
	}
	all, err := z.familyPeriods.load(ctx, k)
	var own []*model.CommitmentPeriod
	for _, p := range all {
		if p.Names(c) {
			own = append(own, p)
		}
	}
	if len(own) == 0 { // a commitment without periods is odd enough to ask again
		return nil, err
	}
	return &model.Page[*model.CommitmentPeriod]{Rows: own, Total: new(len(own))}, nil
}

// readFamilyPeriods returns no rows where reading by commitment is the only way or the cheaper one.
func (z *zuoraLoaders) readFamilyPeriods(ctx context.Context, k familyKey) ([]*model.CommitmentPeriod, error) {
	list := merged[*model.CommitmentPeriod]{
		order: inZuorasOrder[*model.CommitmentPeriod](),
		read: func(ctx context.Context, number int) (*model.Page[*model.CommitmentPeriod], error) {
			return z.client.AccountPeriods(ctx, k.account, k.days, number)
		},
	}
	var rows []*model.CommitmentPeriod
	first, err := list.read(ctx, 1)
	if err == nil {
		rows, _, err = list.rest(ctx, first, k.size)
	}
	unsortable := slices.ContainsFunc(rows, func(p *model.CommitmentPeriod) bool { return p.Key() == "" })
	if unsortable || errors.Is(err, zuora.ErrNoPeriodsByAccount) || err != nil && model.Coded(err).Code == model.UpstreamInvalid {
		return nil, nil
	}
	return rows, err
}
