package formula_test

import (
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/adversary/formula"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

const paper = "2 / sum(L * (1 + Din + Dout))"

func Example() {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[4, 1], [1, 6]], "delays": [[0, 3], [1, 0]]}`))
	if err != nil {
		log.Fatal(err)
	}
	rule, err := formula.Parse("2 / sum(L * (1 + Din))")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rule.Stepsizes(p))
	_, err = formula.Parse("2 / sum(L * D)")
	fmt.Println(err)
	// Output:
	// [0.25 0.25] <nil>
	// D is none of the variables B, Dii, Din, Dout, G, L, Lii, N, P, beta, pi, at character 13: 2 / sum(L * ▸D)
}

// chain's agent 0 does not read agent 2, and agent 1 has no curvature of its own.
func chain(t testing.TB) *reference.Problem {
	t.Helper()
	p, err := problemfile.Parse("chain", []byte(`{"Q": [[4, -3, 0], [-3, 0, 0.1], [0, 0.1, 7]], "lower": -1, "upper": 1,
		"delays": [[0, 2, 90], [5, 0, 1], [90, 6, 0]], "gaps": [3, 0, 8]}`))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func stepsizes(p *reference.Problem, text string) ([]float64, error) {
	f, err := formula.Parse(text)
	if err != nil {
		return nil, err
	}
	return f.Stepsizes(p)
}

func TestValues(t *testing.T) {
	p := chain(t)
	for text, want := range map[string][]float64{
		paper:                        p.LocalRule(1),
		"1 / 2":                      {0.5, 0.5, 0.5},
		"max(Din)":                   {2, 5, 6},
		"max(Dout)":                  {5, 6, 1},
		"1 + min(L)":                 {4, 1, 1.1},
		"len(L) + Lii":               {6, 3, 9},
		"mean(Din)":                  {1, 2, 3},
		"norm(Din * 0 + 2) ** 2 > 7": {1, 1, 1},
		"sum(max(Din, Dout, 1))":     {6, 12, 7},
		"sum(Din > 1 ? L : 1)":       {4, 5, 1.1},
		"G + N * 10 + B * 100 + Dii": {833, 830, 838},
		"P + -2^2 + abs(-sqrt(4))":   {1, 1, 1},
		"log(exp(sin(pi / 2)))":      {1, 1, 1},
	} {
		if got, err := stepsizes(p, text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s gives %v, %v, want %v", text, got, err, want)
		}
	}
}

func TestRuleAgreesWithStepsizes(t *testing.T) {
	p := chain(t)
	f, err := formula.Parse(paper)
	if err != nil {
		t.Fatal(err)
	}
	if got := f.Rule(0.5)(p.Lipschitz().Dense(), [][]int{{0, 2, 90}, {5, 0, 1}, {90, 6, 0}}); !slices.Equal(got, p.LocalRule(0.5)) {
		t.Errorf("got %v, want %v", got, p.LocalRule(0.5))
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		" ":                             "from 1 to 1000 characters",
		strings.Repeat("1+", 600) + "1": "from 1 to 1000 characters",
		"2 / (1 + * N)":                 "at character 10: 2 / (1 + ▸* N)",
		"2 / sum(L":                     "unexpected token EOF",
		"γ + N":                         "at character 1: ▸γ + N",
		"1 / cos(N)":                    "cos is none of the functions len, max",
		"1 / sum(Lii)":                  "sum takes a list, such as L or Din, and not one number, at character 5",
		"sqrt(N, 2)":                    "sqrt takes one argument",
		"max()":                         "max takes one argument",
		"2 / L":                         "the formula gives a list",
		"sum(1..1000000000)":            "only numbers, variables",
		"sum(map(L, # * 2))":            "map is none of the functions",
		"let x = 1; x":                  "only numbers, variables",
		"L[0]":                          "only numbers, variables",
		"1 / Lii":                       "gives agent 1 the stepsize +Inf",
		"sqrt(5 - sum(L))":              "gives agent 0 the stepsize NaN",
		"1 - N":                         "gives agent 0 the stepsize -2",
	} {
		if _, err := stepsizes(chain(t), text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	f.Add(paper)
	f.Add("Lii > 0 ? 1 / Lii : max(L, 2)[0]")
	p := chain(f)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := stepsizes(p, text)
		if err == nil && p.CheckStepsizes(got) != nil {
			t.Errorf("%q gives %v", text, got)
		}
	})
}
