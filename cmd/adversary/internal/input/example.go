package input

import (
	"embed"
	"errors"
	"fmt"
	"strings"

	"example.com/stalemate/reference/problemfile"
)

//go:embed examples/*.json
var exampleFiles embed.FS

// An Example is a built-in problem, stored as examples/Name.json.
type Example struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Scale is what search tries when it is given no stepsizes: far enough past
	// the threshold to be broken quickly.
	Scale float64 `json:"-"`
}

// DefaultExample is the problem of a command that names none.
const DefaultExample = "gram-20"

// Examples lists the built-in problems.
func Examples() []Example {
	return []Example{
		{"pair", "2 agents, delay 4: the threshold is exactly scale 11/3", 4},
		{"triple-1", "3 strongly coupled agents, delay 1", 1.6},
		{"triple-3", "the same 3 agents, delay 3", 2},
		{"clique-20", "20 strongly coupled agents, delay 5", 1.7},
		{"gram-20", "20 agents, delays 0 to 20: random delays hide the failure", 3},
		{"indefinite-20", "20 agents, not convex, in a box, like the paper's experiment", 3},
		{"blocks", "3 agents with 2 variables each, and a delay for each link", 4},
		{"gaps", "3 agents that may rest between updates", 2},
		{"ball", "2 agents, each kept in a disc", 6},
		{"simplex", "2 agents, each sharing one unit among 3 variables", 8},
		{"least-squares", "3 agents fit a linear model to 6 samples", 3},
		{"threads", "48 coupled coordinates, of which 8 threads update any 8 at once", 3.5},
		{"parameter-server", "one model of 3 weights, whose gradients arrive up to 3 steps late", 2},
		{"lasso", "5 agents fit a sparse model to 8 samples, with an l1 term", 4},
		{"jacobi", "a badly scaled Poisson grid in 4 blocks, for --stepsizes jacobi", 4},
	}
}

// FindExample returns the example of that name.
func FindExample(name string) (Example, error) {
	var names []string
	for _, e := range Examples() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Example{}, fmt.Errorf("there is no example %q: the examples are %s", name, strings.Join(names, ", "))
}

// File returns the example as a problem file.
func (e Example) File() []byte {
	data, _ := exampleFiles.ReadFile("examples/" + e.Name + ".json") // a test reads every one
	return data
}

// ReadExample reads a built-in problem.
func ReadExample(name string, options problemfile.Options) (*Problem, error) {
	if options.Objective != "" || options.Ridge != nil || options.Label != "" || options.Header != nil || options.Drop != nil {
		return nil, errors.New("--objective, --ridge, --label, --header and --drop need a FILE")
	}
	e, err := FindExample(name)
	if err != nil {
		return nil, err
	}
	p := &Problem{Name: name, Example: e}
	p.Problem, err = p.listen(options).Parse(name, e.File())
	return p, err
}
