package schema

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
)

// Marshal returns a problem as one line of JSON that [Problem] reads back bit for bit.
func Marshal(p *reference.Problem) ([]byte, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	var file problemJSON
	spec := p.Spec()
	if err := errors.Join(file.setObjective(spec.Objective), file.setSets(p), checkHistory(p), checkCouplings(spec, false)); err != nil {
		return nil, err
	}
	if p.Agents() != p.Dim() {
		file.Blocks = spec.Blocks
	}
	file.Delays = json.RawMessage(strconv.Itoa(spec.Delay))
	if spec.Delays != nil {
		file.Delays = matrixJSON{spec.Delays}
	}
	if spec.Threads != 0 || slices.Max(spec.Gaps) > 0 { // beside threads, no gaps are not gaps of 0
		file.Gaps = spec.Gaps
	}
	file.L1, file.OwnDelay, file.Threads, file.Start = spec.L1, spec.OwnDelays, spec.Threads, spec.Start
	return json.Marshal(file)
}

type problemJSON struct {
	Objective string      `json:"objective"`
	Q         *matrixJSON `json:"Q,omitempty"`
	R         []float64   `json:"r,omitempty"`
	A         *matrixJSON `json:"A,omitempty"`
	B         []float64   `json:"b,omitempty"`
	Ridge     *float64    `json:"ridge,omitempty"`
	Mean      bool        `json:"mean,omitempty"`
	L1        []float64   `json:"l1,omitempty"`
	Blocks    []int       `json:"blocks,omitempty"`
	setJSON
	Sets     []setJSON      `json:"sets,omitempty"`
	Delays   json.Marshaler `json:"delays"`
	OwnDelay []int          `json:"own_delay,omitempty"`
	Threads  int            `json:"threads,omitempty"`
	Gaps     []int          `json:"gaps,omitempty"`
	Start    []float64      `json:"start,omitempty"`
}

type matrixJSON struct{ *reference.Matrix }

const alwaysDense = 10_000

func (m matrixJSON) MarshalJSON() ([]byte, error) {
	rows, columns := m.Dims()
	count := m.Nonzeros()
	if err := limits.Sparse(rows, columns, count); err != nil {
		return nil, err
	}
	if int64(rows)*int64(columns) <= int64(max(alwaysDense, min(3*count, limits.Entries))) {
		return json.Marshal(m.Dense())
	}
	form := struct {
		Shape   [2]int    `json:"shape"`
		Rows    []int     `json:"rows"`
		Columns []int     `json:"columns"`
		Values  []float64 `json:"values"`
	}{[2]int{rows, columns}, make([]int, 0, count), make([]int, 0, count), make([]float64, 0, count)}
	for e := range m.Entries() {
		form.Rows, form.Columns, form.Values = append(form.Rows, e.Row), append(form.Columns, e.Column), append(form.Values, e.Value)
	}
	return json.Marshal(form)
}
