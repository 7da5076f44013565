package certify

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify/internal/tune"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// Decays are looked for in this range, and to this share.
const leastDecay, mostDecay, decayPrecision = 1e-13, 10, 2e-4

// greatestDecay returns about the greatest decay that passes a test, or 0 if none does.
func (s *search) greatestDecay(passes func(decay float64) bool) float64 {
	low, high := leastDecay, float64(mostDecay)
	if !passes(low) {
		return 0
	}
	if s.options.Slowest > 0 { // a kind that is exact needs no bisection
		if met := -math.Log(s.options.Slowest) * (1 - decayPrecision/2); met > low && met < high && passes(met) {
			return met
		}
	}
	for high > low*(1+decayPrecision) && s.ctx.Err() == nil {
		if middle := math.Sqrt(low * high); passes(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// contractionRate looks for weights in which every update shrinks the error by enough.
func (s *search) contractionRate(stepsizes []float64) rateEdge {
	q := s.hessian()
	if q == nil {
		return rateEdge{}
	}
	gamma, owners := s.p.VariableStepsizes(stepsizes), s.p.Owners(s.p.Dim())
	// The weights must resolve the slowest mode, which takes conjugate gradients far longer than a stepsize does.
	const extraEffort = 16
	patient := *s
	patient.options.Effort *= extraEffort
	var weights []float64
	decay := s.greatestDecay(func(decay float64) bool {
		diagonal := make([]float64, len(gamma))
		for k, stepsize := range gamma { // (ρ^(1 + G) − |1 − γQ_kk|)/γ
			owed := -math.Expm1(-decay*float64(1+s.p.Gap(owners[k]))) / stepsize
			diagonal[k] = min(q.At(k, k), 2/stepsize-q.At(k, k)) - owed
		}
		found := patient.positiveVector(s.aged(q, decay), diagonal)
		if found != nil {
			weights = found
		}
		return found != nil
	})
	if decay == 0 {
		s.fellShort("Contraction needs Q diagonally dominant after scaling, and stepsizes below about 1/Q_kk.")
		if patient.solverSteps(q.Nonzeros(), len(gamma)) < len(gamma) {
			s.fellShort("At this size, more effort may find weights for contraction.")
		}
	}
	return rateEdge{decay: decay, at: func(rate float64) proofs.Multipliers { return proofs.Multipliers{Weights: weights, Rate: rate} }}
}

// aged returns Q with each entry times ρ^−D. It takes the longer delay of each pair of agents, so that it stays symmetric.
func (s *search) aged(q *reference.Matrix, decay float64) sparseRows {
	a, owners := agedRows{Matrix: q}, s.p.Owners(s.p.Dim())
	for k, i := range owners {
		columns, values := q.Row(k)
		row := make([]float64, len(values))
		for e, l := range columns {
			row[e] = values[e] * math.Exp(decay*float64(max(s.p.Delay(i, owners[l]), s.p.Delay(owners[l], i))))
		}
		a.rows = append(a.rows, row)
	}
	return a
}

type agedRows struct {
	*reference.Matrix
	rows [][]float64
}

func (a agedRows) Row(k int) (columns []int, values []float64) {
	columns, _ = a.Matrix.Row(k)
	return columns, a.rows[k]
}

// descentRate spends what the weighted certificate leaves over. docs/theory/rates.md has the terms.
func (s *search) descentRate(stepsizes []float64) rateEdge {
	p, gamma := s.p, s.p.AgentStepsizes(stepsizes)
	e := s.weightedEdge(aim{direction: gamma})
	if !(e.scale > 1) {
		s.fellShort("The descent inequality gives a rate only within the local rule, or its weighted form.")
		return rateEdge{}
	}
	proof := proofs.Multipliers{Weights: e.proof.Weights, Curvatures: s.curvatures(gamma)}
	if proof.Curvatures == nil {
		return rateEdge{}
	}
	for _, stepsize := range gamma {
		proof.ReaderWeights = append(proof.ReaderWeights, math.Sqrt(stepsize))
	}
	charges, loads, agents := excessCharges(p, stepsizes, proof), make([]float64, p.Agents()), p.Owners(p.Agents())
	for i, weight := range proof.Weights {
		loads[i] = s.threadLoad(p.Lipschitz(), agents, i, proof.Weights) / weight / 2
	}
	delay := float64(p.LongestDelay())
	lag := 2*float64(slices.Max(p.Spec().Gaps)) + delay + 2
	decay := s.greatestDecay(func(decay float64) bool {
		for i, stepsize := range gamma {
			used := p.Momentum(i) * math.Exp(decay*float64(p.Gap(i)+1))
			used += stepsize * (loads[i]*math.Exp(decay*delay) + decay*math.Exp(2*decay*lag)*charges[i])
			if !(used < 1) {
				return false
			}
		}
		return true
	})
	return rateEdge{decay: decay, at: func(rate float64) proofs.Multipliers {
		proof.Rate = rate
		return proof
	}}
}

// excessCharges returns Σ_i A_ij (Ay)_i/(μ_i y_j) for each agent j.
func excessCharges(p *reference.Problem, stepsizes []float64, proof proofs.Multipliers) []float64 {
	y, gamma := proof.ReaderWeights, p.VariableStepsizes(stepsizes)
	var entries []reference.Entry
	for e := range p.Lipschitz().Entries() {
		e.Value *= float64(p.Gap(e.Row) + p.Delay(e.Row, e.Column) + 1)
		entries = append(entries, e)
	}
	for i := range p.Agents() {
		from, to := p.Block(i)
		own := (1 + p.Momentum(i)) * math.Sqrt(float64(p.Gap(i)+1)) / slices.Min(gamma[from:to])
		entries = append(entries, reference.Entry{Row: i, Column: i, Value: own})
	}
	image, charges := make([]float64, len(y)), make([]float64, len(y))
	for _, e := range entries {
		image[e.Row] += e.Value * y[e.Column] / proof.Curvatures[e.Row]
	}
	for _, e := range entries {
		charges[e.Column] += e.Value * image[e.Row] / y[e.Column]
	}
	return charges
}

// curvatures returns a μ for each agent with ∇²f ⪰ diag(μ), or nil. For a quadratic they are in
// proportion to 1/γ, which suits the descent inequality.
func (s *search) curvatures(stepsizes []float64) []float64 {
	var ridge []float64
	if fit := s.p.Describe().Regression; fit != nil && fit.Ridge() > 0 {
		ridge = slices.Repeat([]float64{fit.Ridge()}, len(stepsizes))
	}
	if !s.p.ConstantHessian() || s.hessian() == nil {
		return ridge
	}
	least, err := tune.LeastEigenvalue(s.ctx, s.hessian(), s.p.VariableStepsizes(stepsizes), s.options.Effort)
	if err != nil || least == 0 {
		s.fellShort("Skipped %s, because the least curvature of f was too costly to find.", proofs.DescentRate)
		return ridge
	}
	const room = 0.98 // for the checker's own Cholesky factor
	curvatures := slices.Repeat([]float64{room * least}, len(stepsizes))
	floats.Div(curvatures, stepsizes)
	return curvatures
}

// isFlat reports whether the Hessian was found singular or indefinite, in float64.
func (s *search) isFlat() bool {
	jacobi, err := s.p.JacobiRule(1)
	if err != nil {
		return s.p.BuiltIn() == nil
	}
	return tune.NearlySingular(s.hessian(), jacobi, s.options.Effort)
}

// shapedRate tunes the shaped certificate on a smaller circle.
func (s *search) shapedRate(stepsizes []float64) rateEdge {
	task := tune.Task{Stepsizes: stepsizes, Family: tune.ZamesFalb, Goal: s.enoughDecay(), Share: 1}
	if !s.p.Features().Has(feature.Delays | feature.OwnDelays | feature.Momentum) {
		task.Family = tune.Constant
	}
	var best tune.RateSolution
	for task := range s.groupings(task) {
		solution, err := tune.RunRate(s.ctx, task)
		if errors.Is(err, tune.ErrNoRate) {
			s.fellShort("The shaped certificate proves no rate: these stepsizes are too near or past the largest that it proves safe.")
			continue
		} else if err != nil {
			s.note("Skipped %s, because %v.", proofs.ShapedRate, err)
			break
		}
		if solution.Decay > best.Decay {
			best = solution
		}
		if task.Goal > 0 && best.Decay >= task.Goal {
			break
		}
	}
	return rateEdge{decay: best.Decay, at: best.At}
}
