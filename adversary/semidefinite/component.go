package semidefinite

import (
	"context"
	"iter"
	"math"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A component is a connected set of the variables that can run off for ever, as a problem
// of its own. Each is judged alone, so that no large term elsewhere can hide its fall.
//
// Its first variables are those members. The rest are the bounded variables that they are
// coupled to, each of which tilts the members' cost.
type component struct {
	members  []int     // their places in the whole problem
	diagonal []float64 // of Q, for the members
	q        *reference.Matrix
	r, l1    []float64
	box      reference.Box
	problem  *reference.Problem
}

// components yields each component of a problem whose objective is f, and whose variables have these extents.
func components(p *reference.Problem, f *reference.Quadratic, extents []reference.Extent) iter.Seq[component] {
	return func(yield func(component) bool) {
		seen := make([]bool, p.Dim())
		for root := range p.Dim() {
			if seen[root] || extents[root].Bounded() {
				continue
			}
			members := []int{root}
			seen[root] = true
			for next := 0; next < len(members); next++ {
				neighbours, _ := f.Q().Row(members[next])
				for _, k := range neighbours {
					if !seen[k] && !extents[k].Bounded() {
						seen[k] = true
						members = append(members, k)
					}
				}
			}
			if !yield(newComponent(p, f, extents, members)) {
				return
			}
		}
	}
}

func newComponent(p *reference.Problem, f *reference.Quadratic, extents []reference.Extent, members []int) component {
	c := component{members: members}
	places := map[int]int{}
	add := func(k int) {
		places[k] = len(places)
		weight := 0.0
		if p.L1() != nil {
			weight = p.L1()[k]
		}
		c.r, c.l1 = append(c.r, f.R()[k]), append(c.l1, weight)
		c.box.Lower, c.box.Upper = append(c.box.Lower, extents[k].Lower), append(c.box.Upper, extents[k].Upper)
	}
	for _, k := range members {
		add(k)
		c.diagonal = append(c.diagonal, f.Q().At(k, k))
	}
	var entries []reference.Entry
	for row, k := range members {
		columns, values := f.Q().Row(k)
		for e, l := range columns {
			if _, placed := places[l]; !placed {
				add(l)
			}
			entries = append(entries, reference.Entry{Row: row, Column: places[l], Value: values[e]})
			if places[l] >= len(members) {
				entries = append(entries, reference.Entry{Row: places[l], Column: row, Value: values[e]})
			}
		}
	}
	sets := make([]reference.Set, len(places))
	for k := range sets {
		sets[k] = reference.Box{Lower: c.box.Lower[k : k+1], Upper: c.box.Upper[k : k+1]}
	}
	// These are parts of a problem that has passed the same checks.
	c.q, _ = reference.NewMatrix(len(places), len(places), entries)
	objective, _ := reference.NewQuadratic(c.q, c.r)
	c.problem, _ = reference.NewProblem(reference.Spec{Objective: objective, Sets: sets, L1: c.l1})
	return c
}

// bounded asks the checker whether the cost is bounded below, with this diagonal for the members.
func (c component) bounded(ctx context.Context, diagonal []float64) error {
	p, err := withDiagonal(c.problem, diagonal)
	if err != nil {
		return err
	}
	return proofs.BoundedBelow(ctx, p)
}

// free reports whether a member can run off for ever in the direction of a sign.
func (c component) free(k int, sign float64) bool {
	if sign > 0 {
		return math.IsInf(c.box.Upper[k], 1)
	}
	return math.IsInf(c.box.Lower[k], -1)
}

// couplings yields the other members that member k is coupled to, each with its entry of Q.
func (c component) couplings(k int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		columns, values := c.q.Row(k)
		for e, l := range columns {
			if l != k && l < len(c.members) && !yield(l, values[e]) {
				return
			}
		}
	}
}
