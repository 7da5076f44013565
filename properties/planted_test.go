package properties_test

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/reference"
)

// A planted fault must be caught by each of the named properties.
type planted struct {
	name     string
	subject  properties.Subject
	caughtBy []string
}

// A weight takes the place of 1 + D_ij + D_ji.
type weight func(p *reference.Problem, i, j int) float64

func fullWeight(p *reference.Problem, i, j int) float64 {
	return float64(1 + p.Delay(i, j) + p.Delay(j, i))
}

func load(p *reference.Problem, i int, w weight) float64 {
	sum := 0.0
	for j := range p.Agents() {
		sum += p.Lipschitz().At(i, j) * w(p, i, j)
	}
	return sum
}

func rule(bound func(p *reference.Problem, i int) float64) properties.Subject {
	return properties.Subject{Rule: func(p *reference.Problem) []float64 {
		bounds := make([]float64, p.Agents())
		for i := range bounds {
			if bounds[i] = bound(p, i); math.IsInf(bounds[i], 1) {
				bounds[i] = 1
			}
		}
		return bounds
	}}
}

func weightedRule(numerator float64, w weight) properties.Subject {
	return rule(func(p *reference.Problem, i int) float64 { return numerator / load(p, i, w) })
}

func constants(w weight) properties.Subject {
	return properties.Subject{Constants: func(p *reference.Problem, stepsizes []float64) ([]float64, error) {
		c := make([]float64, len(stepsizes))
		for i, stepsize := range stepsizes {
			c[i] = 1/stepsize - load(p, i, w)/2
		}
		return c, nil
	}}
}

func delays(incoming, outgoing int) weight {
	return func(p *reference.Problem, i, j int) float64 {
		return float64(1 + incoming*p.Delay(i, j) + outgoing*p.Delay(j, i))
	}
}

func lipschitz(change func(p *reference.Problem, e reference.Entry) float64) properties.Subject {
	return properties.Subject{Lipschitz: func(p *reference.Problem) *reference.Matrix {
		entries := slices.Collect(p.Lipschitz().Entries())
		for k, e := range entries {
			entries[k].Value = change(p, e)
		}
		return must(reference.NewMatrix(p.Agents(), p.Agents(), entries))
	}}
}

// Each of these is caught by a claim about real runs or real gradients, which has no copy of the formula in it.
func formulaFaults() []planted {
	return []planted{
		{"the rule's 2 raised to 2.2", weightedRule(2.2, fullWeight), []string{"NoAscent"}},
		{"the rule without delays", weightedRule(2, delays(0, 0)), []string{"NoAscent"}},
		{"the rule with L_ii alone", rule(func(p *reference.Problem, i int) float64 {
			return 2 / p.Lipschitz().At(i, i)
		}), []string{"NoAscent"}},
		{"the rule with the longest delay anywhere", weightedRule(2, func(p *reference.Problem, _, _ int) float64 {
			return float64(1 + 2*p.LongestDelay())
		}), []string{"Locality"}},
		{"the rule with the delays of agent 0", weightedRule(2, func(p *reference.Problem, _, j int) float64 {
			return fullWeight(p, 0, j)
		}), []string{"Relabelling"}},
		{"the rule with 1 added to its sum", rule(func(p *reference.Problem, i int) float64 {
			return 2 / (1 + load(p, i, fullWeight))
		}), []string{"Rescaling"}},

		{"C_i without the outgoing delay", constants(delays(1, 0)), []string{"Descent", "Lyapunov"}},
		{"C_i without the incoming delay", constants(delays(0, 1)), []string{"Descent", "Lyapunov"}},
		{"C_i with twice the incoming delay", constants(delays(2, 0)), []string{"Descent", "Lyapunov"}},
		{"C_i with twice the outgoing delay", constants(delays(0, 2)), []string{"Descent", "Lyapunov"}},
		{"C_i = 1/γ_i", constants(func(*reference.Problem, int, int) float64 { return 0 }), []string{"Descent", "Summability"}},

		{"L_ij too small by a millionth", lipschitz(func(_ *reference.Problem, e reference.Entry) float64 {
			return e.Value * (1 - 1e-6)
		}), []string{"Assumption3", "Lemma1", "Appendix", "Exact"}},
		{"L_ij a tenth too small between blocks", lipschitz(func(p *reference.Problem, e reference.Entry) float64 {
			if sizes := p.Spec().Blocks; e.Row != e.Column && min(sizes[e.Row], sizes[e.Column]) > 1 {
				return 0.9 * e.Value
			}
			return e.Value
		}), []string{"Assumption3"}},
		{"L_ij of the logistic loss too small", lipschitz(func(p *reference.Problem, e reference.Entry) float64 {
			if f, is := p.Objective().(*reference.Regression); is && f.Loss() == reference.Logistic {
				return 0.8 * e.Value
			}
			return e.Value
		}), []string{"Assumption3"}},
		{"L_ij for a least Cauchy curvature of −0.11", lipschitz(func(p *reference.Problem, e reference.Entry) float64 {
			f, is := p.Objective().(*reference.Regression)
			if !is || f.Loss() != reference.Cauchy || e.Row == e.Column || p.Dim() > p.Agents() {
				return e.Value
			}
			opposed := map[bool]float64{}
			for _, row := range f.A().Dense() {
				opposed[row[e.Row]*row[e.Column] < 0] += f.Weight() * math.Abs(row[e.Row]*row[e.Column])
			}
			return e.Value - 0.015*min(opposed[true], opposed[false])
		}), []string{"Assumption3"}},
		{"L_ij of least squares with no allowance for rounding", lipschitz(func(p *reference.Problem, e reference.Entry) float64 {
			f, is := p.Objective().(*reference.Regression)
			if !is || !p.ConstantHessian() || e.Row == e.Column || p.Dim() > p.Agents() {
				return e.Value
			}
			sum := 0.0
			for _, row := range f.A().Dense() {
				sum += float64(row[e.Row] * row[e.Column])
			}
			return math.Abs(sum) * (1 + 0x1p-50)
		}), []string{"Exact"}},
		{"L_ij of blocks with no allowance for rounding", lipschitz(func(p *reference.Problem, e reference.Entry) float64 {
			f, is := p.Objective().(*reference.Quadratic)
			if !is {
				return e.Value
			}
			top, bottom := p.Block(min(e.Row, e.Column))
			left, right := p.Block(max(e.Row, e.Column))
			var svd mat.SVD
			svd.Factorize(mat.NewDense(p.Dim(), p.Dim(), slices.Concat(f.Q().Dense()...)).Slice(top, bottom, left, right), mat.SVDNone)
			return svd.Values(nil)[0]
		}), []string{"Exact"}},
	}
}

// A cappedSimplex takes its threshold from the four greatest entries.
type cappedSimplex struct{ reference.Simplex }

func (s cappedSimplex) Project(x []float64) {
	top := slices.Sorted(slices.Values(x))[max(len(x)-4, 0):]
	greatest := slices.Max(top)
	s.Simplex.Project(top)
	for k := range x {
		x[k] = max(x[k]-greatest+slices.Max(top), 0)
	}
}

// These show only on a large block, or at a long delay.
func sizeFaults() []planted {
	cappedHistory := func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
		schedule := must(reference.Record(run.Problem, run.Schedule, max(steps, 1)))
		for _, ages := range schedule.Ages {
			for k := range ages {
				ages[k] = min(ages[k], 64)
			}
		}
		run.Schedule = schedule
		return run.Trajectory(ctx, steps)
	}
	cappedSimplices := func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
		spec := run.Problem.Spec()
		spec.Sets, spec.Start = slices.Clone(spec.Sets), nil
		for i, set := range spec.Sets {
			if simplex, is := set.(reference.Simplex); is && spec.Blocks[i] > 4 {
				spec.Sets[i] = cappedSimplex{simplex}
			}
		}
		run.Problem = must(reference.NewProblem(spec))
		return run.Trajectory(ctx, steps)
	}
	return []planted{
		{"a history of 64 steps", properties.Subject{Solver: cappedHistory}, []string{"Twin", "Lemma3"}},
		{"a simplex threshold from the top 4 entries", properties.Subject{Solver: cappedSimplices}, []string{"Assumption1"}},
	}
}

// synchronous returns a solver that reads fresh values, and changes each step by the given function.
func synchronous(change func(t int, step float64) float64) properties.Subject {
	return properties.Subject{Solver: func(_ context.Context, run reference.Run, steps int) ([][]float64, error) {
		p, x := run.Problem, [][]float64{run.Start}
		for t := range steps {
			next := make([]float64, p.Dim())
			p.Objective().Gradient(next, x[t], 0)
			for i, stepsize := range run.Stepsizes {
				for k, to := p.Block(i); k < to; k++ {
					next[k] = x[t][k] + change(t, -stepsize*next[k])
				}
			}
			p.Project(next)
			x = append(x, next)
		}
		return x, nil
	}}
}

// These go wrong only in the long run.
func limitFaults() []planted {
	return []planted{
		{"steps that never die down", synchronous(func(t int, step float64) float64 {
			return step + 1e-3*math.Sin(float64(t))
		}), []string{"Theorem1"}},
		{"stopping early", synchronous(func(t int, step float64) float64 {
			if t > 20 {
				return 0
			}
			return step
		}), []string{"Theorem2", "Remark2"}},
		{"a bias of a millionth", synchronous(func(_ int, step float64) float64 { return step + 1e-6 }), []string{"Theorem2"}},
	}
}

// solverFaults must all differ from the twin. The classic ones must break a claim of the paper too.
func solverFaults() []planted {
	paper := map[string][]string{
		"no projection":          {"Assumption1"},
		"stale own block":        {"Lemma3"},
		"updating in place":      {"Lemma3", "Relabelling"},
		"transposed delays":      {"Lemma3"},
		"age one too old":        {"Lemma3"},
		"age one too young":      {"Lemma3"},
		"a neighbour's stepsize": {"Lemma3"},
		"resting ignored":        {"Lemma3", "ExactReplay"},
		"twice the step":         {"Lemma3", "Descent", "NoAscent"},
	}
	var all []planted
	for _, fault := range faults.Solvers() {
		all = append(all, planted{fault.Name, properties.Subject{Solver: fault.Solve}, append(paper[fault.Name], "Twin")})
		delete(paper, fault.Name)
	}
	if len(paper) > 0 {
		panic("a named fault is missing")
	}
	return all
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
