package properties

import (
	"context"
	"errors"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/reference"
)

// exactSteps is how much of a run is followed exactly. Each step adds about 100 bits to every number.
const exactSteps = 10

type exact = arith.Exact

// Exact checks the inequalities with no rounding and no tolerance, on the first
// 10 steps as [proofs.Replay] gives them: Lemma 3, descent, the Lyapunov form
// and, under the bound, no ascent and summability. With one variable per agent,
// norms are rational and it checks every step of [Appendix] too. Last, it checks
// that no L_ij is below the norm of its block of the Hessian, by however little.
//
// It needs a quadratic or least-squares objective, and no ball. Of the subject it
// uses only L_ij, since a float64 C_i is already rounded.
func Exact(ctx context.Context, s Subject, c Case) error {
	return try(ctx, s, c, func(trial *trial) {
		p, iterates := trial.replay(min(c.Steps, exactSteps))
		form := newExactForm(c.Problem, p.objective.Formula)
		tr := p.exactTrace(iterates, form)
		tr.lemma3()
		tr.descent()
		tr.lyapunovFalls()
		if !slices.ContainsFunc(tr.c, func(c exact) bool { return c.Sign() <= 0 }) {
			tr.noAscent()
			if floor := stationary.Floor(c.Problem); finite(floor) {
				tr.summability(floor)
			}
		}
		if c.Problem.Dim() == c.Problem.Agents() {
			tr.appendix()
		}
		form.checkLipschitz(tr.l)
	})
}

// replay returns the path of exact arithmetic, rounded to float64, and its iterates as they are.
func (tr *trial) replay(steps int) (*path, [][]exact) {
	rationals, err := proofs.Replay(tr.ctx, tr.Run, steps)
	if errors.Is(err, proofs.ErrUnsupported) || errors.Is(err, proofs.ErrTooCostly) {
		giveUp("%w", err)
	}
	stopOn(err)
	rounded, iterates := draft.Table[float64](steps+1, len(tr.Start)), draft.Table[exact](steps+1, len(tr.Start))
	for t, iterate := range rationals {
		for k, value := range iterate {
			rounded[t][k], _ = value.Float64()
			iterates[t][k] = arith.Rational(value)
		}
	}
	return &path{tr, rounded, orStop(draft.Moves(tr.Run, steps))}, iterates
}

func (p *path) exactTrace(iterates [][]exact, form exactForm) *trace[exact] {
	tr := &trace[exact]{path: p, value: form.value, slope: form.gradient, iterates: iterates}
	tr.fill()
	for i, gamma := range tr.gamma {
		kept := arith.Of[exact](1).Sub(arith.Of[exact](p.Problem.Momentum(i)))
		tr.c = append(tr.c, kept.Div(gamma).Sub(arith.Half(tr.load(i))))
		for t := range p.steps() {
			tr.used[t][i] = tr.slope(copyOf(p, iterates, t, i), i)
		}
	}
	return tr
}

// An exactForm is ½x'Qx + r'x + constant, with p's l1 term.
type exactForm struct {
	p        *reference.Problem
	q        [][]exact
	r        []exact
	constant exact
}

// newExactForm needs a quadratic or least squares.
func newExactForm(p *reference.Problem, f catalog.Formula) exactForm {
	var columns [][]exact
	for _, column := range f.Matrix.Transpose().Dense() {
		columns = append(columns, arith.Vector[exact](column))
	}
	vector := arith.Vector[exact](f.Vector)
	if f.Quadratic() {
		return exactForm{p: p, q: columns, r: vector}
	}
	weight := arith.Of[exact](f.Weight())
	form := exactForm{p: p, constant: weight.Mul(arith.Half(arith.Dot(vector, vector)))}
	for k, column := range columns {
		row := make([]exact, len(columns))
		for j := range row {
			row[j] = weight.Mul(arith.Dot(column, columns[j]))
		}
		row[k] = row[k].Add(arith.Of[exact](f.Ridge))
		form.q, form.r = append(form.q, row), append(form.r, exact{}.Sub(weight.Mul(arith.Dot(column, vector))))
	}
	return form
}

func (f exactForm) value(x []exact) exact {
	sum := f.constant.Add(penalty(f.p, x, 0, len(x)))
	for k, row := range f.q {
		sum = sum.Add(x[k].Mul(arith.Half(arith.Dot(row, x)).Add(f.r[k])))
	}
	return sum
}

func (f exactForm) gradient(x []exact, i int) []exact {
	from, to := f.p.Block(i)
	gradient := make([]exact, to-from)
	for k := range gradient {
		gradient[k] = arith.Dot(f.q[from+k], x).Add(f.r[from+k])
	}
	return gradient
}

// checkLipschitz asks that L_ij²·I − H_ij H_ij' be semidefinite.
func (f exactForm) checkLipschitz(l [][]exact) {
	for i := range l {
		for j, bound := range l[i] {
			strip := block(f.p, f.q, i)
			rows := draft.Table[exact](len(strip), len(strip)+1)
			for a := range strip {
				rows[a][a] = bound.Mul(bound)
				for b := a; b < len(strip); b++ {
					rows[a][b] = rows[a][b].Sub(arith.Dot(block(f.p, strip[a], j), block(f.p, strip[b], j)))
				}
			}
			if _, semidefinite := stationary.Minimum(rows); !semidefinite {
				value, _ := bound.Approx()
				fail("Assumption 3", none, i, "L_ij must bound block (i, j) of the Hessian, but for j = %d it is %v, which is less in exact arithmetic", j, value)
			}
		}
	}
}
