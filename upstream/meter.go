package upstream

import "context"

// Meter counts calls against whoever they are made for.
type Meter interface {
	// Spend is called just before each call is sent. An error stops the call.
	Spend() error
}

type meterKey struct{}

// WithMeter returns a context whose calls are counted by m.
func WithMeter(ctx context.Context, m Meter) context.Context {
	return context.WithValue(ctx, meterKey{}, m)
}

func spend(ctx context.Context) error {
	if m, ok := ctx.Value(meterKey{}).(Meter); ok {
		return m.Spend()
	}
	return nil
}
