// Package formula gives stepsizes by a rule written as text, such as the paper's
//
//	2 / sum(L * (1 + Din + Dout))
//
// A formula is agent i's stepsize, in these terms:
//
//	L, Din, Dout   lists of L_ij, delays[i][j] and delays[j][i], over i and its neighbours j
//	Lii, Dii, G    the agent's own constant, own delay and gap
//	beta           its momentum
//	N, P, B        the number of agents and of threads, and the greatest delay or gap
//	pi
//
// Arithmetic (+ - * / ^), comparisons (which give 0 or 1), a ? b : c, and the
// functions sqrt, abs, exp, log and sin act on each entry of a list. The functions
// sum, mean, norm, len, max and min reduce a list to a number; given several
// arguments, max and min act on each entry instead.
//
// Numbers are decimal. A formula has no comments and no loops, so its work is at
// most its length times the number of links.
package formula

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"example.com/stalemate/adversary"
	"example.com/stalemate/reference"
)

// maxLength bounds the work for each link. It is many times any rule in print.
const maxLength = 1000

// A Formula is a rule for stepsizes. It may be used from several goroutines at once.
type Formula struct{ stepsize term }

// An agent is all that a formula can see.
type agent struct {
	lipschitz, incoming, outgoing           []float64
	own                                     int // the agent's place in those lists
	gap, momentum, agents, threads, longest float64
}

// Parse reads a formula. An error gives the place of the fault.
func Parse(text string) (*Formula, error) {
	if strings.TrimSpace(text) == "" || len(text) > maxLength {
		return nil, fmt.Errorf("a formula has from 1 to %d characters, such as 2 / sum(L * (1 + Din + Dout))", maxLength)
	}
	f := &Formula{}
	var tree *parser.Tree
	err := refuseForeignSyntax(text)
	if err == nil {
		tree, err = parser.Parse(text)
	}
	if err == nil {
		f.stepsize, err = compile(tree.Node)
	}
	if fault, placed := errors.AsType[*file.Error](err); placed {
		letters := []rune(text)
		at := min(max(fault.From, 0), len(letters))
		return nil, fmt.Errorf("%s, at character %d: %s▸%s", fault.Message, at+1, string(letters[:at]), string(letters[at:]))
	}
	if err != nil {
		return nil, err
	}
	if f.stepsize.list {
		return nil, errors.New("the formula gives a list, but a stepsize is one number: reduce it with sum, max or the like")
	}
	return f, nil
}

// foreignSyntax is what the parser would accept in silence, with a meaning that a
// formula's author does not expect.
var foreignSyntax = []struct {
	pattern *regexp.Regexp
	message string
}{
	{regexp.MustCompile(`//`), "a formula has no // and no comments: to divide, write /"},
	{regexp.MustCompile(`/\*`), "a formula has no comments"},
	{regexp.MustCompile(`\b0[xXoObB]`), "every number in a formula is decimal"},
}

func refuseForeignSyntax(text string) error {
	for _, foreign := range foreignSyntax {
		if found := foreign.pattern.FindStringIndex(text); found != nil {
			place := file.Location{From: utf8.RuneCountInString(text[:found[0]])}
			return &file.Error{Location: place, Message: foreign.message}
		}
	}
	return nil
}

// Stepsizes returns each agent's stepsize, or an error unless all are finite and positive.
func (f *Formula) Stepsizes(p *reference.Problem) ([]float64, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	gap := func(i int) float64 {
		if p.Gap(i) == reference.AnyGap {
			return math.Inf(1)
		}
		return float64(p.Gap(i))
	}
	stepsizes := f.evaluate(p.Lipschitz(), p.Delay, gap, p.Momentum, p.Threads())
	for i, stepsize := range stepsizes {
		if !(stepsize > 0) || math.IsInf(stepsize, 0) {
			return nil, fmt.Errorf("the formula gives agent %d the stepsize %v, but it must be finite and positive", i, stepsize)
		}
	}
	return stepsizes, nil
}

// Rule returns scale times the formula, for [adversary.Refute]. Its networks have
// no gaps, no momentum and no thread limit.
func (f *Formula) Rule(scale float64) adversary.Rule {
	return func(lipschitz [][]float64, delays [][]int) []float64 {
		constants, err := reference.DenseMatrix(lipschitz)
		if err != nil {
			return nil
		}
		none := func(int) float64 { return 0 }
		stepsizes := f.evaluate(constants, func(i, j int) int { return delays[i][j] }, none, none, len(delays))
		for i := range stepsizes {
			stepsizes[i] *= scale
		}
		return stepsizes
	}
}

func (f *Formula) evaluate(constants *reference.Matrix, delay func(reader, source int) int, gap, momentum func(i int) float64, threads int) []float64 {
	agents, _ := constants.Dims()
	a := agent{agents: float64(agents), threads: float64(threads)}
	for e := range constants.Entries() {
		a.longest = max(a.longest, float64(delay(e.Row, e.Column)))
	}
	for i := range agents {
		a.longest = max(a.longest, gap(i))
	}
	stepsizes := make([]float64, agents)
	for i := range stepsizes {
		neighbours, row := constants.Row(i)
		var listed bool
		if a.own, listed = slices.BinarySearch(neighbours, i); !listed {
			neighbours, row = slices.Insert(slices.Clone(neighbours), a.own, i), slices.Insert(slices.Clone(row), a.own, 0)
		}
		a.lipschitz, a.incoming, a.outgoing, a.gap = row, a.incoming[:0], a.outgoing[:0], gap(i)
		a.momentum = momentum(i)
		for _, j := range neighbours {
			a.incoming, a.outgoing = append(a.incoming, float64(delay(i, j))), append(a.outgoing, float64(delay(j, i)))
		}
		stepsizes[i] = f.stepsize.values(&a)[0]
	}
	return stepsizes
}
