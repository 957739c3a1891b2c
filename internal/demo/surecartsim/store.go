package surecartsim

import (
	"cmp"
	"maps"
	"slices"
	"sync"
)

// table holds the objects of one kind; of prices and variants, today's versions.
type table struct {
	byID map[string]*object
	// all sorts on the first unfiltered read after a change, so loading stays linear.
	all func() []*object
}

type store struct {
	mu       sync.RWMutex
	tables   map[kind]*table
	versions map[version]*object
	account  *object // links to the store's rules
}

// version tells the versions of prices and variants apart, so that periods share one copy of each.
type version struct {
	own     string
	product *object
}

func newStore() *store {
	s := &store{tables: map[kind]*table{}, versions: map[version]*object{}, account: renderAccount(Rules{})}
	s.write(func() {
		for _, k := range []kind{
			subscriptionKind, periodKind, customerKind, checkoutKind, orderKind, paymentMethodKind,
			manualMethodKind, priceKind, variantKind, productKind, paymentFailureKind,
		} {
			s.tables[k] = &table{byID: map[string]*object{}}
		}
	})
	return s
}

// Put inserts subscriptions, or replaces those with the same id.
// A customer who has not been put is created with no name or email.
func (s *Server) Put(subscriptions ...Subscription) {
	s.store.write(func() {
		for i := range subscriptions {
			s.store.remove(subscriptions[i].ID)
			s.store.insert(new(subscriptions[i].clone()))
		}
	})
}

// Subscription returns a subscription as it is now, after any writes.
func (s *Server) Subscription(id string) (Subscription, bool) {
	s.store.mu.RLock()
	defer s.store.mu.RUnlock()
	o := s.store.tables[subscriptionKind].byID[id]
	if o == nil {
		return Subscription{}, false
	}
	return o.source.clone(), true
}

// clone copies the parts that previews and writes read again, so that a test may change its own copy meanwhile.
func (s Subscription) clone() Subscription {
	s.Periods, s.Metadata = slices.Clone(s.Periods), maps.Clone(s.Metadata)
	s.Upcoming, s.Variant = clonePointer(s.Upcoming), clonePointer(s.Variant)
	s.PendingPrice = clonePointer(s.PendingPrice)
	s.AdHocAmount, s.RemainingPeriodCount = clonePointer(s.AdHocAmount), clonePointer(s.RemainingPeriodCount)
	return s
}

func clonePointer[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

// Remove deletes a subscription with its periods, checkouts, orders and payment failures, if there is one.
func (s *Server) Remove(subscriptionID string) {
	s.store.write(func() { s.store.remove(subscriptionID) })
}

// PutCustomer inserts customers, or replaces those with the same id.
func (s *Server) PutCustomer(customers ...Customer) {
	s.store.write(func() {
		for _, c := range customers {
			o := renderCustomer(c)
			o.unlisted = true
			s.store.upsert(o)
		}
	})
}

// PutPrice adds versions of prices that no subscription has moved to.
func (s *Server) PutPrice(prices ...Price) {
	s.store.write(func() {
		for _, p := range prices {
			s.store.catalog(p, nil, "usd")
		}
	})
}

func (s *store) write(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	for _, t := range s.tables {
		t.all = sync.OnceValue(func() []*object { return slices.SortedFunc(maps.Values(t.byID), listOrder) })
	}
}

func (s *store) insert(sub *Subscription) {
	customer := s.tables[customerKind].byID[sub.CustomerID]
	if customer == nil {
		customer = s.upsert(renderCustomer(Customer{ID: sub.CustomerID, CreatedAt: sub.CreatedAt}))
	}

	// A subscription and its periods link to each other, so it is allocated first and filled in afterwards.
	o := new(object)
	var periods []*object
	var current *object
	for i := range sub.Periods {
		p := &sub.Periods[i]
		price, variant := s.catalog(p.Price, p.Variant, sub.Currency)
		checkout := s.insertCheckout(sub, p, customer)
		current = s.upsert(renderPeriod(p,
			link{"checkout", checkout}, link{"price", price}, link{"subscription", o}, link{"variant", variant}))
		periods = append(periods, current)
	}
	price, variant := s.catalog(sub.Price, sub.Variant, sub.Currency)
	if sub.PendingPrice != nil {
		s.catalog(*sub.PendingPrice, nil, sub.Currency)
	}
	method := s.upsert(renderPaymentMethod(sub, customer))
	*o = *renderSubscription(sub, link{"current_period", current}, link{"customer", customer},
		link{"manual_payment_method", s.upsert(renderManualMethod(sub))}, link{"payment_method", method},
		link{"price", price}, link{"variant", variant})
	slices.SortFunc(periods, listOrder)
	o.periods = periods

	customer.subscriptions, customer.unlisted = append(customer.subscriptions, s.upsert(o)), false
}

func (s *store) insertCheckout(sub *Subscription, p *Period, customer *object) *object {
	if p.Checkout == nil {
		return nil
	}
	checkout := s.upsert(renderCheckout(sub, p))
	var order *object
	if p.Checkout.Order != nil {
		order = s.upsert(renderOrder(sub, p, checkout))
	}
	checkout.links = []link{{"customer", customer}, {"order", order}}
	for _, f := range p.Checkout.Failures {
		checkout.failures = append(checkout.failures, s.upsert(renderPaymentFailure(sub, p.Checkout, f, checkout)))
	}
	return checkout
}

func (s *store) remove(subscriptionID string) {
	o := s.tables[subscriptionKind].byID[subscriptionID]
	if o == nil {
		return
	}
	delete(s.tables[subscriptionKind].byID, o.id)
	for _, period := range o.periods {
		delete(s.tables[periodKind].byID, period.id)
		checkout := period.linked("checkout")
		if checkout == nil {
			continue
		}
		delete(s.tables[checkoutKind].byID, checkout.id)
		for _, f := range checkout.failures {
			delete(s.tables[paymentFailureKind].byID, f.id)
		}
		if order := checkout.linked("order"); order != nil {
			delete(s.tables[orderKind].byID, order.id)
		}
	}
	customer := o.linked("customer")
	customer.subscriptions = slices.DeleteFunc(customer.subscriptions, func(other *object) bool { return other == o })
}

// upsert changes an object that is already there in place, so that links to it show the change.
func (s *store) upsert(o *object) *object {
	if o == nil {
		return nil
	}
	byID := s.tables[o.kind].byID
	if old := byID[o.id]; old != nil {
		old.own, old.created, old.links, old.email = o.own, o.created, o.links, o.email
		return old
	}
	byID[o.id] = o
	return o
}

// catalog stores a price and a variant with their product, and returns the versions to link to.
func (s *store) catalog(p Price, v *Variant, currency string) (price, variant *object) {
	p.Currency = cmp.Or(p.Currency, currency)
	var product *object
	if p.Product.ID != "" {
		product = s.upsert(renderProduct(p.Product))
	}
	if p.ID != "" {
		price = s.addVersion(renderPrice(p, product), product)
	}
	if v != nil {
		variant = s.addVersion(renderVariant(v, p.Currency, product), product)
	}
	return price, variant
}

func (s *store) addVersion(o, product *object) *object {
	key := version{string(o.own), product}
	o = cmp.Or(s.versions[key], o)
	s.versions[key] = o

	byID := s.tables[o.kind].byID
	if today := byID[o.id]; today == nil || o.updated >= today.updated {
		byID[o.id] = o
	}
	return o
}
