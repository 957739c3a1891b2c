package loaders

import (
	"cmp"
	"context"
	"time"

	"github.com/maypok86/otter/v2"

	"billinggraph/graph/model"
	"billinggraph/upstream/zuora"
)

// accountKey is an account's id or number.
type accountKey string

func (k accountKey) Name() string { return string(k) }

func readAccount(ctx context.Context, client *zuora.Client, key accountKey) (*model.Account, error) {
	return client.Account(ctx, string(key))
}

// knownAccounts remembers accounts by id and by number. An account's number hardly ever changes, so it is
// kept for an hour, whatever CACHE_TTL is. That saves each list of invoices a round trip.
type knownAccounts struct {
	cache *otter.Cache[string, knownAccount]
}

// knownAccount has its own expiry, because otter's would start a goroutine that Loaders cannot stop.
type knownAccount struct {
	account *model.Account
	until   time.Time
}

func newKnownAccounts() knownAccounts {
	return knownAccounts{otter.Must(&otter.Options[string, knownAccount]{MaximumSize: 50_000})}
}

func (k knownAccounts) get(key string) *model.Account {
	if known, ok := k.cache.GetIfPresent(key); ok && time.Now().Before(known.until) {
		return known.account
	}
	return nil
}

func (k knownAccounts) add(account *model.Account) {
	known := knownAccount{account, time.Now().Add(time.Hour)}
	k.cache.Set(account.VendorID, known)
	k.cache.Set(account.Number, known)
}

// accountByKey returns the account with this id or number, or nil.
func (z *zuoraLoaders) accountByKey(ctx context.Context, key string) (*model.Account, error) {
	if account := z.knownAccounts.get(key); account != nil {
		return account, nil
	}
	account, err := z.account.load(ctx, accountKey(key))
	if account != nil {
		z.knownAccounts.add(account)
	}
	return account, err
}

// accountsByNumber returns the accounts that have exactly these numbers, and leaves out those that do not
// exist. A match by id, which Zuora allows, is left out too, since tokens grant accounts only by number.
// If some cannot be read, it returns the others with the first error.
func (z *zuoraLoaders) accountsByNumber(ctx context.Context, numbers ...string) (accounts []*model.Account, firstErr error) {
	for _, number := range numbers {
		if z.knownAccounts.get(number) == nil {
			z.account.start(ctx, accountKey(number))
		}
	}
	for _, number := range numbers {
		account, err := z.accountByKey(ctx, number)
		firstErr = cmp.Or(firstErr, err)
		if account != nil && account.Number == number {
			accounts = append(accounts, account)
		}
	}
	return accounts, firstErr
}
