package reference

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
)

// A Matrix is an immutable matrix of finite numbers that stores only its
// nonzero entries, row by row.
type Matrix struct {
	columns int
	starts  []int
	indices []int
	values  []float64
}

// An Entry is one element of a [Matrix].
type Entry struct {
	Row, Column int
	Value       float64
}

// NewMatrix builds a matrix from entries in any order. Entries at the same
// place are summed.
func NewMatrix(rows, columns int, entries []Entry) (*Matrix, error) {
	if rows < 0 || columns < 0 {
		return nil, fmt.Errorf("a matrix cannot be %d×%d", rows, columns)
	}
	for _, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Column < 0 || e.Column >= columns {
			return nil, fmt.Errorf("entry [%d][%d] is outside the %d×%d matrix", e.Row, e.Column, rows, columns)
		}
	}
	m := assemble(rows, columns, entries)
	for e := range m.Entries() {
		if !finite(e.Value) {
			return nil, fmt.Errorf("entry [%d][%d] is %v, not a finite number", e.Row, e.Column, e.Value)
		}
	}
	return m, nil
}

// DenseMatrix builds a matrix from its rows.
func DenseMatrix(rows [][]float64) (*Matrix, error) {
	var entries []Entry
	columns := 0
	for i, row := range rows {
		if i == 0 {
			columns = len(row)
		}
		if len(row) != columns {
			return nil, fmt.Errorf("row %d has %d entries, but row 0 has %d", i, len(row), columns)
		}
		for j, value := range row {
			if value != 0 {
				entries = append(entries, Entry{i, j, value})
			}
		}
	}
	return NewMatrix(len(rows), columns, entries)
}

// assemble is NewMatrix for entries that are known to be in range.
func assemble(rows, columns int, entries []Entry) *Matrix {
	ends := make([]int, rows+1)
	for _, e := range entries {
		ends[e.Row+1]++
	}
	for i := range rows {
		ends[i+1] += ends[i]
	}
	byRow := make([]Entry, len(entries))
	for _, e := range entries {
		byRow[ends[e.Row]] = e
		ends[e.Row]++
	}
	m := &Matrix{
		columns: columns,
		starts:  make([]int, rows+1),
		indices: make([]int, 0, len(entries)),
		values:  make([]float64, 0, len(entries)),
	}
	begin := 0
	for i, end := range ends[:rows] {
		row := byRow[begin:end]
		begin = end
		slices.SortStableFunc(row, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
		for k := 0; k < len(row); {
			column, sum := row[k].Column, 0.0
			for ; k < len(row) && row[k].Column == column; k++ {
				sum += row[k].Value
			}
			if sum != 0 {
				m.indices = append(m.indices, column)
				m.values = append(m.values, sum)
			}
		}
		m.starts[i+1] = len(m.values)
	}
	return m
}

// Dims returns the number of rows and of columns.
func (m *Matrix) Dims() (rows, columns int) { return max(len(m.starts)-1, 0), m.columns }

// Nonzeros returns the number of nonzero entries.
func (m *Matrix) Nonzeros() int { return len(m.values) }

// Row returns the nonzero entries of row i, by increasing column.
func (m *Matrix) Row(i int) (columns []int, values []float64) {
	return m.indices[m.starts[i]:m.starts[i+1]], m.values[m.starts[i]:m.starts[i+1]]
}

// At returns the entry in row i and column j.
func (m *Matrix) At(i, j int) float64 {
	columns, values := m.Row(i)
	if k, found := slices.BinarySearch(columns, j); found {
		return values[k]
	}
	return 0
}

// Entries yields the nonzero entries, row by row.
func (m *Matrix) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		rows, _ := m.Dims()
		for i := range rows {
			for k := m.starts[i]; k < m.starts[i+1]; k++ {
				if !yield(Entry{i, m.indices[k], m.values[k]}) {
					return
				}
			}
		}
	}
}

// Dense returns the rows as new slices, zeros included.
func (m *Matrix) Dense() [][]float64 {
	rows, columns := m.Dims()
	dense := make([][]float64, rows)
	for i := range dense {
		dense[i] = make([]float64, columns)
	}
	for e := range m.Entries() {
		dense[e.Row][e.Column] = e.Value
	}
	return dense
}

// Transpose returns the transposed matrix.
func (m *Matrix) Transpose() *Matrix {
	rows, columns := m.Dims()
	t := &Matrix{rows, make([]int, columns+1), make([]int, len(m.values)), make([]float64, len(m.values))}
	for _, j := range m.indices {
		t.starts[j+1]++
	}
	for j := range columns {
		t.starts[j+1] += t.starts[j]
	}
	next := slices.Clone(t.starts)
	for e := range m.Entries() {
		t.indices[next[e.Column]], t.values[next[e.Column]] = e.Row, e.Value
		next[e.Column]++
	}
	return t
}

// RowDot returns the inner product of row i with x.
func (m *Matrix) RowDot(i int, x []float64) float64 {
	columns, values := m.Row(i)
	sum := 0.0
	for k, j := range columns {
		sum += float64(values[k] * x[j]) // the conversion stops fusing, so every processor agrees
	}
	return sum
}

// addRow adds weight times row i to dst.
func (m *Matrix) addRow(dst []float64, i int, weight float64) {
	columns, values := m.Row(i)
	for k, j := range columns {
		dst[j] += float64(weight * values[k])
	}
}

// symmetric reports whether a square matrix equals its transpose, without forming that.
func (m *Matrix) symmetric() bool {
	next := slices.Clone(m.starts)
	for e := range m.Entries() {
		k := next[e.Column]
		if k == m.starts[e.Column+1] || m.indices[k] != e.Row || m.values[k] != e.Value {
			return false
		}
		next[e.Column]++
	}
	return true
}

// symmetrise merges each entry with its mirror image in a square matrix.
func (m *Matrix) symmetrise(merge func(a, b float64) float64) *Matrix {
	if m.symmetric() {
		return m
	}
	entries := make([]Entry, 0, len(m.values))
	for e := range m.Entries() {
		mirror := m.At(e.Column, e.Row)
		if mirror != e.Value {
			e.Value = merge(e.Value, mirror)
		}
		entries = append(entries, e)
		if mirror == 0 {
			entries = append(entries, Entry{e.Column, e.Row, e.Value})
		}
	}
	return assemble(m.columns, m.columns, entries)
}

// upTo returns 0, …, n−1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// checkVector requires n finite numbers.
func checkVector(name string, v []float64, n int) error {
	if len(v) != n {
		return fmt.Errorf("%s has %d entries, but %d are needed", name, len(v), n)
	}
	for k, value := range v {
		if !finite(value) {
			return fmt.Errorf("%s[%d] is %v, not a finite number", name, k, value)
		}
	}
	return nil
}
