package problemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
)

// Marshal returns a problem as one line of JSON that names no file, and that
// [Parse] reads back bit for bit. A matrix is written as rows if it has at most
// 10,000 places or a third of them are nonzero, and otherwise in sparse form.
// A user-defined objective or set is an error.
func Marshal(p *reference.Problem) ([]byte, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	var file problemJSON
	spec := p.Spec()
	if err := errors.Join(file.setObjective(spec.Objective), file.setSets(p), checkHistory(p)); err != nil {
		return nil, err
	}
	if p.Agents() != p.Dim() {
		file.Blocks = spec.Blocks
	}
	file.Delays = scalarJSON(spec.Delay)
	if spec.Delays != nil {
		file.Delays = &matrixJSON{spec.Delays}
	}
	if slices.Max(spec.Gaps) > 0 {
		file.Gaps = spec.Gaps
	}
	file.Start = spec.Start
	return json.Marshal(file)
}

type problemJSON struct {
	Objective string      `json:"objective"`
	Q         *matrixJSON `json:"Q,omitempty"`
	R         vectorJSON  `json:"r,omitempty"`
	A         *matrixJSON `json:"A,omitempty"`
	B         vectorJSON  `json:"b,omitempty"`
	Ridge     *float64    `json:"ridge,omitempty"`
	Blocks    []int       `json:"blocks,omitempty"`
	setJSON
	Sets   []setJSON      `json:"sets,omitempty"`
	Delays json.Marshaler `json:"delays"`
	Gaps   []int          `json:"gaps,omitempty"`
	Start  vectorJSON     `json:"start,omitempty"`
}

type setJSON struct {
	Lower   vectorJSON `json:"lower,omitempty"`
	Upper   vectorJSON `json:"upper,omitempty"`
	Ball    *ballJSON  `json:"ball,omitempty"`
	Simplex *float64   `json:"simplex,omitempty"`
}

type ballJSON struct {
	Radius float64    `json:"radius"`
	Center vectorJSON `json:"center,omitempty"`
}

func (file *problemJSON) setObjective(objective reference.Objective) error {
	switch f := objective.(type) {
	case *reference.Quadratic:
		file.Objective, file.Q, file.R = quadratic, &matrixJSON{f.Q()}, f.R()
		return nil
	case *reference.Regression:
		file.Objective, file.A, file.B, file.Ridge = string(f.Loss()), &matrixJSON{f.A()}, f.B(), new(f.Ridge())
		return checkCouplings(f.A())
	}
	return fmt.Errorf("the objective is a user-defined %T, which a file cannot hold", objective)
}

// setSets writes lower and upper if they can say it all, and otherwise a list.
func (file *problemJSON) setSets(p *reference.Problem) error {
	if !p.Constrained() {
		return nil
	}
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, p.Dim()), slices.Repeat([]float64{math.Inf(1)}, p.Dim())
	sets, onlyBoxes := make([]setJSON, p.Agents()), true
	for i := range sets {
		switch set := p.Set(i).(type) {
		case reference.Space:
		case reference.Box:
			from, _ := p.Block(i)
			copy(lower[from:], set.Lower)
			copy(upper[from:], set.Upper)
			sets[i].Lower, sets[i].Upper = set.Lower, set.Upper
		case reference.Ball:
			sets[i].Ball, onlyBoxes = &ballJSON{set.Radius, set.Center}, false
		case reference.Simplex:
			sets[i].Simplex, onlyBoxes = &set.Total, false
		default:
			return fmt.Errorf("agent %d's set is a user-defined %T, which a file cannot hold", i, set)
		}
	}
	if onlyBoxes {
		file.Lower, file.Upper = lower, upper
	} else {
		file.Sets = sets
	}
	return nil
}

type scalarJSON int

func (n scalarJSON) MarshalJSON() ([]byte, error) { return json.Marshal(int(n)) }

type vectorJSON []float64

func (v vectorJSON) MarshalJSON() ([]byte, error) { return appendVector(nil, v), nil }

func appendVector(out []byte, values []float64) []byte {
	out = append(out, '[')
	for k, value := range values {
		if k > 0 {
			out = append(out, ',')
		}
		switch size := math.Abs(value); {
		case math.IsInf(value, 1):
			out = append(out, `"inf"`...)
		case math.IsInf(value, -1):
			out = append(out, `"-inf"`...)
		case size >= 1 && size < 1e15: // so that a delay of 1000000 looks whole
			out = strconv.AppendFloat(out, value, 'f', -1, 64)
		default:
			out = strconv.AppendFloat(out, value, 'g', -1, 64)
		}
	}
	return append(out, ']')
}

type matrixJSON struct{ *reference.Matrix }

const alwaysDense = 10_000

func (m *matrixJSON) MarshalJSON() ([]byte, error) {
	rows, columns := m.Dims()
	if err := limits.Sparse(rows, columns, m.Nonzeros()); err != nil {
		return nil, err
	}
	if places := int64(rows) * int64(columns); places > int64(max(alwaysDense, min(3*m.Nonzeros(), limits.Entries))) {
		return m.sparse()
	}
	out := []byte{'['}
	for i, row := range m.Dense() {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendVector(out, row)
	}
	return append(out, ']'), nil
}

func (m *matrixJSON) sparse() ([]byte, error) {
	count := m.Nonzeros()
	form := struct {
		Shape   [2]int     `json:"shape"`
		Rows    []int      `json:"rows"`
		Columns []int      `json:"columns"`
		Values  vectorJSON `json:"values"`
	}{Rows: make([]int, 0, count), Columns: make([]int, 0, count), Values: make(vectorJSON, 0, count)}
	form.Shape[0], form.Shape[1] = m.Dims()
	for e := range m.Entries() {
		form.Rows, form.Columns, form.Values = append(form.Rows, e.Row), append(form.Columns, e.Column), append(form.Values, e.Value)
	}
	return json.Marshal(form)
}
