package work

import (
	"context"
	"errors"
	"testing"
)

func TestAnAttemptSpendsItsParentsWork(t *testing.T) {
	whole := NewMeter(t.Context(), 10)
	attempt := whole.Within(4)
	if attempt.Spend(3) != nil || !errors.Is(attempt.Spend(2), ErrTooCostly) || !whole.Affords(7) || whole.Affords(7.5) {
		t.Error("3 of 4 units, within 10, do not leave 1 and 7")
	}
}

func TestTheContextIsSeenAfterAMillionUnits(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	meter := NewMeter(ctx, 1e9)
	first := meter.Spend(1)
	cancel()
	if first != nil || meter.Spend(1e6-1) != nil || !errors.Is(meter.Spend(1), context.Canceled) {
		t.Error("it is seen sooner or later")
	}
}
