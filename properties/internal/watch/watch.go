// Package watch lets a caller see how a check passed, although a check returns only an
// error. The caller puts a [Record] in the context, as it would a trace of package httptrace.
package watch

import (
	"context"
	"slices"
)

// A Record is what one check saw on one case. Its methods do nothing if it is nil.
type Record struct {
	// Claim states what was checked, in one line or more.
	Claim string
	// Remarks each complete a sentence such as "12 cases …".
	Remarks []string
	// Tightest is nil unless an inequality held by clearly more than rounding.
	Tightest *Margin
}

// A Margin is the room that one step leaves in an inequality, Left ≤ Right.
type Margin struct {
	Left, Right float64
	Step        int
	// Share is Right − Left, as a share of the quantity that Of names.
	Share float64
	Of    string
}

type key struct{}

// With returns a context under which a check fills in the record.
func With(ctx context.Context, r *Record) context.Context { return context.WithValue(ctx, key{}, r) }

// From returns the context's record, or nil if nobody is watching.
func From(ctx context.Context) *Record {
	r, _ := ctx.Value(key{}).(*Record)
	return r
}

// State says what is being checked.
func (r *Record) State(claim string) {
	if r != nil {
		r.Claim = claim
	}
}

// Remark adds a remark, unless it has been made already.
func (r *Record) Remark(remark string) {
	if r != nil && !slices.Contains(r.Remarks, remark) {
		r.Remarks = append(r.Remarks, remark)
	}
}

// Offer keeps a margin if it is the tightest so far.
func (r *Record) Offer(m Margin) {
	if r != nil && (r.Tightest == nil || m.Share < r.Tightest.Share) {
		r.Tightest = &m
	}
}
