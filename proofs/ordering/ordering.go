// Package ordering numbers the rows of a sparse symmetric matrix so that its
// Cholesky factor is small. It is not trusted: a proof checks that the order is a permutation.
package ordering

import (
	"slices"

	"example.com/stalemate/reference"
)

// Narrow returns the reverse Cuthill–McKee order of a's rows, which keeps
// the nonzeros near the diagonal. Hubs come last, where each widens one row only.
func Narrow(a *reference.Matrix) []int {
	n, _ := a.Dims()
	degree := func(k int) int {
		columns, _ := a.Row(k)
		return len(columns)
	}
	const placed = 3
	var order []int
	visits := make([]int, n)
	for k := range n {
		if degree(k) > 100+10*a.Nonzeros()/n {
			order, visits[k] = append(order, k), placed
		}
	}
	for root := range n {
		// Each search starts where the last one ended, and so nears an end of the component.
		for visit := 1; visits[root] < placed; visit++ {
			queue := []int{root}
			visits[root] = visit
			for next := 0; next < len(queue); next++ {
				known := len(queue)
				columns, _ := a.Row(queue[next])
				for _, j := range columns {
					if visits[j] < visit {
						queue, visits[j] = append(queue, j), visit
					}
				}
				slices.SortStableFunc(queue[known:], func(i, j int) int { return degree(i) - degree(j) })
			}
			if root = queue[len(queue)-1]; visit == placed {
				order = append(order, queue...)
			}
		}
	}
	slices.Reverse(order)
	return order
}
