package draft

import (
	"slices"

	"example.com/stalemate/properties/internal/catalog"
)

// Count returns 0, 1, …, n−1.
func Count(n int) []int {
	indices := make([]int, n)
	for k := range indices {
		indices[k] = k
	}
	return indices
}

// Pick returns the entries at the given indices, as a new slice.
func Pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, index := range indices {
		picked[k] = values[index]
	}
	return picked
}

func pickTable[T any](table [][]T, rows, columns []int) [][]T {
	picked := Pick(table, rows)
	for k, row := range picked {
		picked[k] = Pick(row, columns)
	}
	return picked
}

// Variables returns the indices in x of the given agents' variables, agent by agent.
func (d *Draft) Variables(agents ...int) []int {
	offsets := make([]int, len(d.Agents)+1)
	for i, agent := range d.Agents {
		offsets[i+1] = offsets[i] + len(agent.Start)
	}
	var variables []int
	for _, i := range agents {
		for k := offsets[i]; k < offsets[i+1]; k++ {
			variables = append(variables, k)
		}
	}
	return variables
}

// Clone returns a copy that shares only the sets, which are never edited in place.
func (d *Draft) Clone() *Draft { return d.Select(Count(len(d.Agents))) }

// Select returns a copy with only the given agents, numbered in the order given.
func (d *Draft) Select(agents []int) *Draft {
	e := *d
	e.Agents, e.Delays, e.Rows = Pick(d.Agents, agents), pickTable(d.Delays, agents, agents), nil
	if d.Jitters != nil {
		e.Jitters = pickTable(d.Jitters, agents, agents)
	}
	for i := range e.Agents {
		a := &e.Agents[i]
		a.Start, a.Stepsizes, a.L1 = slices.Clone(a.Start), slices.Clone(a.Stepsizes), slices.Clone(a.L1)
	}
	for _, row := range d.Rows {
		e.Rows = append(e.Rows, Row{pickTable(row.Ages, agents, agents), Pick(row.Idle, agents)})
	}
	if d.Fixed == nil {
		e.keepVariables(d.Variables(agents...))
	}
	return &e
}

func (d *Draft) keepVariables(variables []int) {
	rows := variables
	if d.Loss != "" {
		rows = Count(len(d.Matrix))
	}
	d.Matrix, d.Vector = pickTable(d.Matrix, rows, variables), Pick(d.Vector, rows)
}

// DropVariable removes the variable at place k of agent i's block.
func (d *Draft) DropVariable(i, k int) {
	index := d.Variables(i)[k]
	d.keepVariables(slices.Delete(Count(len(d.Matrix[0])), index, index+1))
	agent := &d.Agents[i]
	agent.Set = catalog.ShapeOf(agent.Set, len(agent.Start)).Without(k)
	for _, values := range []*[]float64{&agent.Start, &agent.Stepsizes, &agent.L1} {
		if len(*values) > 1 {
			*values = slices.Delete(*values, k, k+1)
		}
	}
	agent.Set.Project(agent.Start)
}

// SetEntry sets one entry of Matrix, and keeps a Q symmetric.
func (d *Draft) SetEntry(row, column int, value float64) {
	if d.Matrix[row][column] = value; d.Loss == "" {
		d.Matrix[column][row] = value
	}
}
