package adversary

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A trial is a small quadratic and network on which to try a rule.
type trial struct {
	q      [][]float64
	delays [][]int
	// boxed keeps each variable within ±1.
	boxed bool
}

// The counts of kinds share no factor with each other or with 2, so that trials cross them all.
const couplingKinds, networkKinds = 3, 7

const (
	// Entries of B up to largestEntry, and a ridge that is exact in binary, can be followed by hand.
	largestEntry, trialRidge = 4, 0.125
	// boxedDelays lengthens the delays in a box, where a wrong rule fails only under long ones.
	boxedDelays = 4
)

type trialSize struct{ agents, delay int }

// trialSizes are tried in turn, each with every kind. Most wrong rules fail on
// two or three agents, where the failure is easiest to follow.
var trialSizes = [...]trialSize{
	{agents: 2, delay: 2},
	{agents: 2, delay: 4},
	{agents: 2, delay: 12},
	{agents: 3, delay: 2},
	{agents: 3, delay: 6},
	{agents: 4, delay: 8},
	{agents: 6, delay: 12},
	{agents: 10, delay: 4},
}

// cliqueSizes follow. In a large clique an agent's own fresh block hardly counts, and
// the threshold comes nearest to the paper's bound.
var cliqueSizes = [...]trialSize{
	{agents: 20, delay: 1},
	{agents: 20, delay: 5},
	{agents: 20, delay: 16},
	{agents: 40, delay: 1},
	{agents: 40, delay: 4},
}

// fewAgents is the most agents of a trial that is not one of those cliques.
const fewAgents = 10

// trials yields the trials for a claim, smallest first, each with the share that is done after it.
func trials(claim proofs.Claim, options Options) iter.Seq2[float64, trial] {
	return func(yield func(float64, trial) bool) {
		small := max(int(float64(refuteTrials)*cmp.Or(options.Effort, 1)), 1)
		all := small + min(len(cliqueSizes), small*len(cliqueSizes)/refuteTrials)
		random := rand.New(rand.NewPCG(options.Seed, 0))
		for k := range all {
			var t trial
			if k < small {
				t = newTrial(k, small, claim == proofs.Cycle || claim == proofs.Ascent && k%2 == 1, random)
			} else {
				t = newClique(cliqueSizes[k-small], claim == proofs.Cycle)
			}
			if !yield(float64(k+1)/float64(all), t) {
				return
			}
		}
	}
}

// newClique returns Q = 11' + I/8, with the same delay on every link.
func newClique(size trialSize, boxed bool) trial {
	t := trial{boxed: boxed}
	for i := range size.agents {
		t.q = append(t.q, slices.Repeat([]float64{1}, size.agents))
		t.delays = append(t.delays, slices.Repeat([]int{size.delay}, size.agents))
		t.q[i][i] += trialRidge
		t.delays[i][i] = 0
	}
	return t
}

// describe names the trial, whose problem is p, in an error.
func (t trial) describe(p *reference.Problem) string {
	if len(t.q) > fewAgents {
		return fmt.Sprintf("a clique of %d agents with delays of %d", len(t.q), p.LongestDelay())
	}
	return fmt.Sprintf("L = %v and D = %v", p.Lipschitz().Dense(), t.delays)
}

// newTrial returns the k-th of some trials.
func newTrial(k, trials int, boxed bool, random *rand.Rand) trial {
	size := trialSizes[k*len(trialSizes)/trials]
	agents, longest := size.agents, 1+random.IntN(size.delay)
	t := trial{q: trialHessian(agents, k%couplingKinds, random), boxed: boxed}
	if boxed {
		longest *= boxedDelays
	}
	for reader, row := range t.q {
		t.delays = append(t.delays, make([]int, agents))
		if boxed { // without curvature of their own, agents feel only their delays
			row[reader] = 0
		}
		for source, coupling := range row {
			if source != reader && coupling != 0 {
				t.delays[reader][source] = trialDelay(k%networkKinds, reader, source, longest, random)
			}
		}
		if !slices.ContainsFunc(row, func(v float64) bool { return v != 0 }) {
			row[reader] = 1
		}
	}
	return t
}

// trialHessian returns B'B + I/8 for a small integer B. Few rows couple the agents tightly.
func trialHessian(agents, kind int, random *rand.Rand) [][]float64 {
	q := make([][]float64, agents)
	for i := range q {
		q[i] = make([]float64, agents)
		q[i][i] = trialRidge
	}
	for range 1 + kind/2*random.IntN(agents) {
		row := make([]float64, agents)
		for i := range row {
			size := float64(1 + random.IntN(largestEntry)) // never 0, so that no rule divides by an empty sum
			row[i] = [couplingKinds]float64{1, size, size * float64(2*random.IntN(2)-1)}[kind]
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
	slow := [networkKinds]bool{
		true,            // every link
		reader < source, // one way
		source == 0,     // a straggler, heard late
		reader == 0,     // a straggler that hears late
		false,           // none, where the paper's bound is tight
		reader == 0 || source == 0,
		random.IntN(2) == 0,
	}[kind]
	if !slow {
		return 0
	}
	return longest
}

func (t trial) problem() (*reference.Problem, error) {
	var spec reference.Spec
	table := make([][]float64, len(t.q))
	for i, row := range t.delays {
		for _, delay := range row {
			table[i] = append(table[i], float64(delay))
		}
		if t.boxed {
			spec.Sets = append(spec.Sets, reference.Box{Lower: []float64{-1}, Upper: []float64{1}})
		}
	}
	q, err := reference.DenseMatrix(t.q)
	if err != nil {
		return nil, err
	}
	spec.Objective, err = reference.NewQuadratic(q, nil)
	if err != nil {
		return nil, err
	}
	spec.Delays, err = reference.DenseMatrix(table)
	if err != nil {
		return nil, err
	}
	return reference.NewProblem(spec)
}

func (t trial) clone() trial {
	c := trial{boxed: t.boxed}
	for i := range t.q {
		c.q, c.delays = append(c.q, slices.Clone(t.q[i])), append(c.delays, slices.Clone(t.delays[i]))
	}
	return c
}

// simpler lists trials that are a step simpler, from the boldest: an agent
// fewer, shorter delays, and then smaller and whole entries. None leads back to t.
func (t trial) simpler() (all []trial) {
	n := len(t.q)
	for gone := 0; gone < n && n > 2; gone++ {
		c := t.clone()
		for i := range n {
			c.q[i], c.delays[i] = slices.Delete(c.q[i], gone, gone+1), slices.Delete(c.delays[i], gone, gone+1)
		}
		c.q, c.delays = slices.Delete(c.q, gone, gone+1), slices.Delete(c.delays, gone, gone+1)
		all = append(all, c)
		if n > fewAgents { // a clique's agents are alike
			break
		}
	}
	vary := func(change func(i, j int, q float64, delay int) (float64, int)) {
		c, differs := t.clone(), false
		for i := range n {
			for j := range n {
				c.q[i][j], c.delays[i][j] = change(i, j, t.q[i][j], t.delays[i][j])
				differs = differs || c.q[i][j] != t.q[i][j] || c.delays[i][j] != t.delays[i][j]
			}
		}
		if differs {
			all = append(all, c)
		}
	}
	vary(func(_, _ int, q float64, delay int) (float64, int) { return q, delay / 2 })
	vary(func(_, _ int, q float64, delay int) (float64, int) { return q, max(delay-1, 0) })
	vary(func(_, _ int, q float64, delay int) (float64, int) { // each coupling becomes ±1, and the ridge stays
		return math.Copysign(min(math.Abs(q), 1+math.Mod(math.Abs(q), 1)), q), delay
	})
	vary(func(_, _ int, q float64, delay int) (float64, int) { return math.Ceil(q), delay })
	if n > fewAgents { // a clique is simpler to state than the same with one link changed
		return all
	}
	for link := range n * n {
		vary(func(i, j int, q float64, delay int) (float64, int) {
			if i*n+j == link {
				delay /= 2
			}
			return q, delay
		})
	}
	return all
}
