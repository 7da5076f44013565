// Package catalog is the one place under properties that tells the objectives
// and sets of package reference apart. A user's own type gets the little
// that holds for all, and one that package reference has gained since is a panic.
package catalog

import (
	"fmt"
	"reflect"
	"strings"

	"example.com/stalemate/reference"
)

// requireUsersOwn stands in the default case of every switch.
func requireUsersOwn(value any) {
	t := reflect.TypeOf(value)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.PkgPath() == reflect.TypeFor[reference.Space]().PkgPath() {
		panic(fmt.Sprintf("package catalog does not know %T yet", value))
	}
}

// A Formula is the data of an objective. The zero Formula stands for the user's own.
type Formula struct {
	// Loss is empty for a quadratic. Matrix and Vector are then Q and r, and otherwise A and b.
	Loss   reference.Loss
	Matrix *reference.Matrix
	Vector []float64
	Ridge  float64
	Mean   bool
}

// FormulaOf also reads a type that embeds an objective, as one with a planted fault does.
func FormulaOf(objective reference.Objective) (formula Formula, known bool) {
	switch f := objective.(type) {
	case interface {
		Q() *reference.Matrix
		R() []float64
	}:
		return Formula{Matrix: f.Q(), Vector: f.R()}, true
	case interface {
		Loss() reference.Loss
		A() *reference.Matrix
		B() []float64
		Ridge() float64
		Weight() float64
	}:
		return Formula{f.Loss(), f.A(), f.B(), f.Ridge(), f.Weight() != 1}, true
	}
	requireUsersOwn(objective)
	return Formula{}, false
}

// TermsPerStep estimates how many terms the gradients of one step add up, as a measure of what a run costs.
func TermsPerStep(p *reference.Problem) int {
	f, known := FormulaOf(p.Objective())
	switch {
	case !known:
		return p.Dim() + len(p.Links())
	case f.Quadratic():
		return p.Dim() + f.Matrix.Nonzeros()
	default: // each agent works out the predictions from its own copy
		return p.Dim() + p.Threads()*f.Matrix.Nonzeros()
	}
}

// Known reports whether there is a formula.
func (f Formula) Known() bool { return f.Matrix != nil }

// Quadratic reports whether f is given by Q and r.
func (f Formula) Quadratic() bool { return f.Known() && f.Loss == "" }

// Affine reports whether the gradient is known to be an affine function of x.
func (f Formula) Affine() bool {
	return f.Quadratic() || (f.Known() && f.Loss.Facts().GreatestThird == 0)
}

// Weight returns the factor on a regression's sum of losses.
func (f Formula) Weight() float64 {
	if f.Mean {
		return 1 / float64(len(f.Vector))
	}
	return 1
}

// Objective builds f.
func (f Formula) Objective() (reference.Objective, error) {
	if f.Quadratic() {
		return reference.NewQuadratic(f.Matrix, f.Vector)
	}
	sum, err := reference.NewRegression(f.Loss, f.Matrix, f.Vector, f.Ridge)
	if err == nil && f.Mean {
		return sum.Mean(), nil
	}
	return sum, err
}

func (f Formula) String() string {
	var rows []string
	for _, row := range f.Matrix.Dense() {
		rows = append(rows, strings.Trim(fmt.Sprint(row), "[]"))
	}
	matrix := strings.Join(rows, "; ")
	if f.Quadratic() {
		return fmt.Sprintf("f(x) = ½x'Qx + r'x, Q = [%s], r = %v", matrix, f.Vector)
	}
	sum := "Σ_k"
	if f.Mean {
		sum = fmt.Sprintf("(1/%d) Σ_k", len(f.Vector))
	}
	return fmt.Sprintf("f(x) = %s φ(a_k'x, b_k) + ½λ‖x‖², φ = %s, A = [%s], b = %v, λ = %v", sum, f.Loss, matrix, f.Vector, f.Ridge)
}
