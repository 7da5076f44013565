package problemfile

import (
	"math"
	"regexp"

	"example.com/stalemate/reference/internal/array"
)

// identifier matches names such as patient_id and CustomerID, but not "acid".
var identifier = regexp.MustCompile(`(^|[^\pL])(?i:id|index)$|\p{Ll}I[dD]$`)

// warnOfIndices tells of each column that is read as data, but gives each row a
// whole number of its own. The target is −1 if there is none.
func (b *builder) warnOfIndices(t *table, a *array.Array, kept []int, target int) {
	const (
		fewestRows = 5 // under which whole numbers often differ by chance
		most       = 3 // warnings, past which the data are just whole numbers
	)
	if a.Values == nil || a.Rows < 2 {
		return
	}
	warned := 0
	for k := 0; k < a.Columns && warned < most; k++ {
		least, greatest, distinct := distinctWholeNumbers(a, k)
		if !distinct {
			continue
		}
		isFirst, isRun := kept[k] == 0 && k != target, greatest-least == float64(a.Rows-1)
		isNamed := a.Names != nil && identifier.MatchString(a.Names[k])
		if isNamed || isFirst && isRun && least <= 1 && a.Rows > 2 || a.Rows >= fewestRows && (isFirst || isRun) {
			b.warn(t.about("%s was read as data, but it looks like an index, with a whole number of its own in each row: "+
				"if it is one, add --drop %s", t.Describe(kept[k]), t.Argument(kept[k])))
			warned++
		}
	}
}

// distinctWholeNumbers reports whether column k of a dense array holds only whole
// numbers from 0 up, none of them twice, and gives their range.
func distinctWholeNumbers(a *array.Array, k int) (least, greatest float64, ok bool) {
	least = math.Inf(1)
	seen := map[float64]bool{}
	for i := range a.Rows {
		value := a.Values[i*a.Columns+k]
		if value < 0 || value != math.Trunc(value) || seen[value] {
			return 0, 0, false
		}
		seen[value] = true
		least, greatest = min(least, value), max(greatest, value)
	}
	return least, greatest, true
}
