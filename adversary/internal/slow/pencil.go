package slow

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// A pencil models the modes of a schedule that do not oscillate. Let agent i update every P_i
// steps, with a value of agent j that was written b_ij steps before. If the value that variable k
// is given at step t is v_k·exp(−d·t), then T(d)·v = 0, where
//
//	T(d) = Q∘exp(d·b) + diag((1 − exp(d·P))·(1 − β·exp(d·P))).
//
// The pencil takes P and b as means over the schedule, and b as the mean of both directions.
// That makes T symmetric, and changes a small decay d only in its second order.
type pencil struct {
	*symmetric
	// exponents holds each distinct multiple of d. The terms refer to them by place.
	exponents []float64
	entries   []int32 // for each entry of Q
	own       []ownTerm
	// exact is set if no mean had to be taken.
	exact bool
}

// An ownTerm is a part of the diagonal that Q does not bring.
type ownTerm struct {
	variable int
	exponent int32
	weight   float64
}

// slowMode returns the mode of a schedule's pencil that is nearest a guess. Its decay is NaN
// if there is none, as when momentum makes every mode oscillate.
func (f *Finder) slowMode(ctx context.Context, moves []reference.Move, guess []float64) Run {
	// Each round doubles the correct digits, and these few are enough.
	const mostRounds, enough = 8, 1e-5
	// At leastDecay, T is Q but for the terms that the normals need.
	const leastDecay = 1e-9
	run := Run{Moves: moves, Decay: math.NaN(), Mode: slices.Clone(guess)}
	if f.tooFlat {
		return run
	}
	t := newPencil(f.system, moves)
	if t == nil {
		return run
	}
	decay := t.root(run.Mode)
	for range mostRounds {
		// A rough guess may have no root, where a flatter direction has.
		at := decay
		if math.IsNaN(at) {
			at = leastDecay
		}
		t.set(at)
		t.minimise(ctx, run.Mode, t.normals(f.flats), f.search.Task.Effort*modeWork)
		previous := decay
		decay = t.root(run.Mode)
		if math.IsNaN(decay) || decay > previous*(1-enough) || ctx.Err() != nil {
			break
		}
	}
	run.Decay, run.Precise = decay, t.exact && f.flats == nil && !math.IsNaN(decay)
	return run
}

// normals returns (T − Q)·u for each flat direction u. Every mode that decays is orthogonal to these.
func (t *pencil) normals(flats [][]float64) (normals [][]float64) {
	for _, u := range flats {
		normal := make([]float64, len(u))
		t.times(normal, u)
		for k := range normal {
			normal[k] -= t.q.RowDot(k, u)
		}
		normals = append(normals, normal)
	}
	return normals
}

// newPencil returns nil if some agent never updates.
func newPencil(system *linear.System, moves []reference.Move) *pencil {
	// Means are rounded to this share of a step, so that few are distinct.
	const grain = 1.0 / 256
	p := system.Problem
	periods, lags, constant := meanLags(p, moves)
	if periods == nil {
		return nil
	}
	t := &pencil{symmetric: newSymmetric(system.Q), exact: constant}
	places := map[float64]int32{}
	place := func(exponent float64) int32 {
		exponent = math.Round(exponent/grain) * grain
		if _, known := places[exponent]; !known {
			places[exponent] = int32(len(t.exponents))
			t.exponents = append(t.exponents, exponent)
		}
		return places[exponent]
	}
	linkPlaces := make([]int32, len(lags))
	for k, link := range p.Links() {
		lag := lags[k]
		if opposite, found := p.LinkIndex(link.Source, link.Reader); found {
			lag = (lag + lags[opposite]) / 2
		}
		linkPlaces[k], t.exact = place(lag), t.exact && lag == lags[k]
	}
	for k, agent := range p.Owners(p.Dim()) {
		period := periods[agent]
		_, _, links := system.Row(k)
		for _, link := range links {
			if link == recurrence.NoLink {
				t.entries = append(t.entries, place(period))
			} else {
				t.entries = append(t.entries, linkPlaces[link])
			}
		}
		t.own = append(t.own, ownTerm{variable: k, exponent: place(0), weight: 1}, ownTerm{variable: k, exponent: place(period), weight: -1})
		for m, weight := range system.Terms(k) {
			t.own = append(t.own, ownTerm{variable: k, exponent: place(float64(m+1) * period), weight: -weight})
		}
	}
	return t
}

// meanLags returns P for each agent and b for each link, and whether all agents update
// together, once in the moves.
func meanLags(p *reference.Problem, moves []reference.Move) (periods, lags []float64, constant bool) {
	steps := len(moves)
	// since[i][t] is how long before step t agent i last updated, from 1.
	since := make([][]int32, p.Agents())
	updates := make([]float64, p.Agents())
	constant = true
	for i := range since {
		since[i] = make([]int32, steps)
		last := 0
		for t := -steps; t < steps; t++ {
			row := (t + steps) % steps
			since[i][row] = int32(t - last)
			if moves[row].Idle[i] {
				continue
			}
			last = t
			if t >= 0 {
				updates[i]++
				constant = constant && updates[i] == 1 && !moves[row].Idle[0]
			}
		}
		if updates[i] == 0 {
			return nil, nil, false
		}
		periods = append(periods, float64(steps)/updates[i])
	}
	lags = make([]float64, len(p.Links()))
	for t, move := range moves {
		for k, link := range p.Links() {
			if !move.Idle[link.Reader] {
				age := move.Ages[k]
				lags[k] += float64(age+int(since[link.Source][(t+steps-age%steps)%steps])) / updates[link.Reader]
			}
		}
	}
	return periods, lags, constant
}

// set makes the matrix T(decay).
func (t *pencil) set(decay float64) {
	factors := make([]float64, len(t.exponents))
	for k, exponent := range t.exponents {
		factors[k] = math.Exp(decay * exponent)
	}
	e := 0
	for entry := range t.q.Entries() {
		t.values[e] = entry.Value * factors[t.entries[e]]
		e++
	}
	clear(t.diagonal)
	for _, term := range t.own {
		t.diagonal[term.variable] += term.weight * factors[term.exponent]
	}
}

// root returns the least d at which v'T(d)v = 0, or NaN. At d = 0 that is v'Qv, which is positive.
func (t *pencil) root(v []float64) float64 {
	const (
		// The scan rises by this ratio, until a term has grown by greatestGrowth factors of e.
		scanRatio, greatestGrowth = 1.1, 30
		halvings                  = 40
	)
	coefficients, curvature, e := make([]float64, len(t.exponents)), 0.0, 0
	for entry := range t.q.Entries() {
		term := entry.Value * v[entry.Row] * v[entry.Column]
		coefficients[t.entries[e]] += term
		curvature += term
		e++
	}
	for _, term := range t.own {
		coefficients[term.exponent] += term.weight * v[term.variable] * v[term.variable]
	}
	positive := func(decay float64) bool {
		sum := curvature
		for k, coefficient := range coefficients {
			sum += coefficient * math.Expm1(decay*t.exponents[k])
		}
		return sum > 0
	}
	if !(curvature > 0) {
		return math.NaN()
	}
	longest := slices.Max(t.exponents)
	low, high := 0.0, flat/longest
	for positive(high) {
		low, high = high, high*scanRatio
		if high*longest > greatestGrowth {
			return math.NaN()
		}
	}
	for range halvings {
		if middle := (low + high) / 2; positive(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
