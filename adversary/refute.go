package adversary

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Rule gives each agent's stepsize from the constants L_ij and the delays
// D_ij, the greatest age of agent j's block when agent i reads it.
type Rule func(lipschitz [][]float64, delays [][]int) []float64

// Many brief searches refute more than a few thorough ones. The trials cross each
// kind of coupling with each kind of network three times.
const refuteTrials, trialEffort = 48, 0.1

// Refute searches small quadratics and networks, smallest first, for one on
// which the rule's stepsizes fail: convex ones for a divergence, and then
// those and nonconvex ones in a box for an ascent. Options.Claim may ask for
// just one of these. A result with no witness proves nothing about the rule.
func Refute(ctx context.Context, rule Rule, options Options) (Result, error) {
	if rule == nil {
		return Result{}, errors.New("the rule is missing")
	}
	if err := options.check(); err != nil {
		return Result{}, err
	}
	claims := []proofs.Claim{proofs.Divergence, proofs.Ascent}
	if options.Claim != "" {
		claims = []proofs.Claim{options.Claim}
	}
	trials := max(int(refuteTrials*cmp.Or(options.Effort, 1)), 1)
	bar := newProgress(options.Progress)
	for pass, claim := range claims {
		random := rand.New(rand.NewPCG(options.Seed, 0))
		for trial := range trials {
			p, stepsizes, err := trialProblem(rule, trial, claim != proofs.Divergence && trial%2 == 1 || claim == proofs.Cycle, random)
			if err != nil {
				return Result{}, err
			}
			result, err := Search(ctx, p, stepsizes, Options{Seed: options.Seed, Claim: claim, Order: options.Order, Effort: trialEffort})
			if err != nil || result.Witness != nil || result.Stopped {
				return result, err
			}
			bar.share(pass, len(claims)).show(float64(trial+1) / float64(trials))
		}
	}
	return Result{}, nil
}

// trialProblem crosses kinds of coupling with kinds of network, and grows with the trial.
func trialProblem(rule Rule, trial int, boxed bool, random *rand.Rand) (*reference.Problem, []float64, error) {
	agents := 2 + min(trial/8, 2+random.IntN(5))
	longest := 1 + random.IntN(2+min(trial/4, 10))
	hessian, spec := trialHessian(agents, trial%3, random), reference.Spec{}
	if boxed { // without curvature of their own, agents feel only their delays
		longest *= 4
		for i := range hessian {
			if hessian[i][i] = 0; floats.Norm(hessian[i], 1) == 0 {
				hessian[i][i] = 1
			}
			spec.Sets = append(spec.Sets, reference.Box{Lower: []float64{-1}, Upper: []float64{1}})
		}
	}
	q, err := reference.DenseMatrix(hessian)
	if err != nil {
		return nil, nil, err
	}
	objective, err := reference.NewQuadratic(q, nil)
	if err != nil {
		return nil, nil, err
	}
	delays, table := make([][]int, agents), make([][]float64, agents)
	for i := range agents {
		delays[i], table[i] = make([]int, agents), make([]float64, agents)
		for j := range agents {
			if i != j && q.At(i, j) != 0 {
				delays[i][j] = trialDelay(trial%5, i, j, longest, random)
				table[i][j] = float64(delays[i][j])
			}
		}
	}
	spec.Objective = objective
	if spec.Delays, err = reference.DenseMatrix(table); err != nil {
		return nil, nil, err
	}
	p, err := reference.NewProblem(spec)
	if err != nil {
		return nil, nil, err
	}
	stepsizes := rule(p.Lipschitz().Dense(), delays)
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, nil, fmt.Errorf("the rule's answer for L = %v and D = %v: %w", p.Lipschitz().Dense(), table, err)
	}
	return p, stepsizes, nil
}

// trialHessian returns B'B + I/8 for a small integer B. Few rows couple the agents tightly.
func trialHessian(agents, kind int, random *rand.Rand) [][]float64 {
	q := make([][]float64, agents)
	for i := range q {
		q[i] = make([]float64, agents)
		q[i][i] = 0.125
	}
	for range 1 + kind/2*random.IntN(agents) {
		row := make([]float64, agents)
		for i := range row {
			size := float64(1 + random.IntN(4)) // never 0, so that no rule divides by an empty sum
			row[i] = []float64{1, size, size * float64(2*random.IntN(2)-1)}[kind]
		}
		for i := range agents {
			for j := range agents {
				q[i][j] += row[i] * row[j]
			}
		}
	}
	return q
}

func trialDelay(kind, reader, source, longest int, random *rand.Rand) int {
	slow := []bool{
		true,            // every link
		reader < source, // one way
		source == 0,     // a straggler, heard late
		reader == 0,     // a straggler that hears late
		random.IntN(2) == 0,
	}[kind]
	if !slow {
		return 0
	}
	return longest
}
