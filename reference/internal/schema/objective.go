package schema

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// Quadratic is the name of the objective that is not made from data.
const Quadratic = "quadratic"

func objective(root *tree.Node, reading *Reading) (reference.Objective, error) {
	name, err := ObjectiveName(root.Get("objective"))
	if err != nil {
		return nil, err
	}
	if name == Quadratic {
		return quadratic(root, reading)
	}
	return regression(root, reference.Loss(name), reading)
}

func lossNames() (names []string) {
	for _, loss := range reference.Losses() {
		names = append(names, string(loss))
	}
	return names
}

// AnyLoss offers the losses, for a message.
func AnyLoss() string { return oneOf(lossNames()) }

func oneOf(choices []string) string {
	last := len(choices) - 1
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

// ObjectiveName returns [Quadratic] or a loss, for the key "objective".
func ObjectiveName(node *tree.Node) (string, error) {
	objectives := append([]string{Quadratic}, lossNames()...)
	switch {
	case node == nil:
		return Quadratic, nil
	case node.Kind != tree.String:
		return "", node.Faultf("expected one of %s, but found %s", strings.Join(objectives, ", "), node.Describe())
	}
	name := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(node.Text)))
	if !slices.Contains(objectives, name) {
		return "", text.Errorf(node.Line, "unknown objective %s; the nearest of %s is %q",
			text.Quote(node.Text), strings.Join(objectives, ", "), text.Nearest(name, objectives))
	}
	return name, nil
}

func quadratic(root *tree.Node, reading *Reading) (reference.Objective, error) {
	for _, key := range []string{"A", "b", "data", "label", "ridge"} {
		if node := root.Get(key); node != nil {
			return nil, node.Faultf(`a quadratic has only Q and r, and solves Qx = -r; to fit data, choose %s with --objective or the key "objective"`, AnyLoss())
		}
	}
	if mean, err := Flag(root.Get("mean")); mean || err != nil {
		return nil, root.Get("mean").Faultf("a quadratic has no samples to take a mean over: divide Q and r, or choose an objective made from data")
	}
	node := root.Get("Q")
	if node == nil {
		return nil, errors.New(`the key "Q" is missing: a quadratic needs its matrix`)
	}
	q, err := matrix(node)
	if err != nil {
		return nil, err
	}
	n, columns := q.Dims()
	var r []float64
	if n == columns && n > 0 {
		if r, err = each(root.Get("r"), n, "variables", 0); err != nil {
			return nil, err
		}
		if err := CheckFinite(r); err != nil {
			return nil, root.Get("r").Fault(err)
		}
	}
	f, err := reference.NewQuadratic(q, r)
	if err != nil {
		return nil, node.Blame(err)
	}
	for e := range q.Entries() {
		if f.Q().At(e.Row, e.Column) != e.Value {
			reading.notef("Q is symmetric only up to rounding, so it was replaced by (Q + Q')/2")
			break
		}
	}
	return f, nil
}

// CheckFinite refuses an infinite entry.
func CheckFinite(values []float64) error {
	if k := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); k >= 0 {
		return fmt.Errorf("entry [%d] is %v, not a finite number", k, values[k])
	}
	return nil
}

func regression(root *tree.Node, loss reference.Loss, reading *Reading) (reference.Objective, error) {
	for _, key := range []string{"Q", "r"} {
		if node := root.Get(key); node != nil {
			return nil, node.Faultf("it belongs to a quadratic, but the objective is %s, which takes data, or A and b", loss)
		}
	}
	root, err := withData(root, loss, reading)
	if err != nil {
		return nil, err
	}
	a, targets, err := samples(root)
	if err != nil {
		return nil, err
	}
	if loss.Facts().Labels {
		if targets, err = signs(targets, reading); err != nil {
			return nil, onLineOf(root, err, "b")
		}
	}
	ridge, err := single(root.Get("ridge"))
	if err == nil && (ridge < 0 || math.IsInf(ridge, 0)) {
		err = root.Get("ridge").Faultf("it must be one finite number that is not negative")
	}
	if err != nil {
		return nil, err
	}
	f, err := reference.NewRegression(loss, a, targets, ridge)
	if err != nil {
		return nil, onLineOf(root, err, "A")
	}
	mean, err := Flag(root.Get("mean"))
	if mean {
		f = f.Mean()
	}
	return f, err
}

func samples(root *tree.Node) (*reference.Matrix, []float64, error) {
	aNode, bNode := root.Get("A"), root.Get("b")
	if aNode == nil || bNode == nil {
		return nil, nil, onLineOf(root, errors.New(`this objective needs the key "data", or both "A" and "b"`), "objective")
	}
	a, err := matrix(aNode)
	if err != nil {
		return nil, nil, err
	}
	targets, err := vector(bNode)
	if err != nil {
		return nil, nil, err
	}
	if rows, _ := a.Dims(); rows != len(targets) {
		return nil, nil, bNode.Faultf("it has %d entries, but A has %d rows", len(targets), rows)
	}
	return a, targets, bNode.Fault(CheckFinite(targets))
}
