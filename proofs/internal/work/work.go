// Package work counts effort, so that a proof stops at the same place on every
// machine. A unit is about one float64 multiply-add.
package work

import (
	"context"
	"errors"
)

// ErrTooCostly reports that a proof would pass its limit.
var ErrTooCostly = errors.New("the proof would pass its work limit")

const (
	// Limit bounds the work of one proof.
	Limit = 4e10
	// DenseCost is the work of a multiply-add in a product of dense matrices, which vectorises.
	DenseCost = 0.4
)

// pollEvery is the work between two looks at the context.
const pollEvery = 1e6

// A Meter holds the work that is left. It is not safe for concurrent use.
type Meter struct {
	ctx       context.Context
	parent    *Meter
	left      float64
	untilPoll float64
}

// NewMeter returns a meter that allows limit units, or fewer if ctx ends.
func NewMeter(ctx context.Context, limit float64) *Meter {
	return &Meter{ctx: ctx, left: limit}
}

// Within returns a meter for one attempt, which spends at most limit of m's units.
func (m *Meter) Within(limit float64) *Meter {
	return &Meter{ctx: m.ctx, parent: m, left: min(limit, m.left)}
}

// Affords reports whether that many units are left.
func (m *Meter) Affords(units float64) bool { return units <= m.left }

// Spend takes units, or returns [ErrTooCostly] or the context's error.
func (m *Meter) Spend(units float64) error {
	if !m.Affords(units) {
		return ErrTooCostly
	}
	for payer := m; payer != nil; payer = payer.parent {
		payer.left -= units
	}
	if m.untilPoll -= units; m.untilPoll > 0 {
		return nil
	}
	err := m.ctx.Err()
	if err == nil {
		m.untilPoll = pollEvery
	}
	return err
}

// Context returns the context that the meter watches.
func (m *Meter) Context() context.Context { return m.ctx }
