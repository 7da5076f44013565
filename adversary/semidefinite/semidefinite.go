// Package semidefinite mends a Q that is semidefinite only up to rounding, as a
// weighted graph Laplacian or a Gram matrix is once its entries are float64s.
//
// Raising the diagonal of a semidefinite Q bounds any f below, even one that r pulls
// downhill for ever. So the diagonal is raised only where f is level, up to rounding,
// along every direction in which Q is flat. docs/files.md gives the rule.
package semidefinite

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	epsilon = 0x1p-52

	// greatestRaise caps the share by which an entry is raised, at about 10⁻⁹.
	greatestRaise = 0x1p-30

	// Each raise that is tried is rungRatio times smaller than the last. Each costs a Cholesky factor.
	rungRatio = 8
)

// rounding is the relative error of a float64 sum of so many terms, each of which may
// have been saved with only 15 digits.
func rounding(terms int) float64 { return float64(terms+32) * epsilon }

// Raise returns p itself and no note, unless only rounding keeps f from being proved
// bounded below. Then it returns a problem whose f is, and a sentence that says what was
// done. That problem differs in some diagonal entries of Q, each by a share of at most
//
//	min(8n(n + 8)·2⁻⁵³, 2⁻³⁰).
//
// The only error is the context's, and comes with p.
func Raise(ctx context.Context, p *reference.Problem) (_ *reference.Problem, note string, err error) {
	if p == nil {
		return nil, "", errors.New("the problem is missing")
	}
	f := p.Describe().Quadratic
	if f == nil {
		return p, "", nil
	}
	unproved := proofs.BoundedBelow(ctx, p)
	if unproved == nil || fallsByDesign(unproved) {
		return p, "", ctx.Err()
	}
	diagonal := diagonalOf(f.Q())
	for c := range components(p, f, p.Extents()) {
		mended, ok := c.mend(ctx)
		if !ok {
			return p, "", ctx.Err()
		}
		for k, entry := range mended {
			diagonal[c.members[k]] = entry
		}
	}
	raised, err := withDiagonal(p, diagonal)
	if err != nil || proofs.BoundedBelow(ctx, raised) != nil {
		return p, "", ctx.Err()
	}
	return raised, "Q is semidefinite, and f bounded below, only up to rounding. " + describe(diagonalOf(f.Q()), diagonal), nil
}

// fallsByDesign reports whether the checker found a ray that rounding does not explain.
func fallsByDesign(err error) bool {
	return errors.Is(err, proofs.ErrUnbounded) && !errors.Is(err, proofs.ErrRounding)
}

// mend returns the least diagonal that it finds to bound the component's cost below.
// It is not ok if rounding is not to blame.
func (c component) mend(ctx context.Context) (diagonal []float64, ok bool) {
	if c.nearlyDominant() {
		return c.mendDominant(ctx)
	}
	unproved := c.bounded(ctx, c.diagonal)
	if unproved == nil {
		return c.diagonal, true
	}
	if fallsByDesign(unproved) {
		return nil, false
	}
	// The checker's Cholesky factor has a residual of n terms in each of the n entries of a row.
	n := float64(len(c.members))
	for share := min(4*n*(n+8)*epsilon, greatestRaise); share >= epsilon; share /= rungRatio {
		raised := slices.Clone(c.diagonal)
		for k, entry := range raised {
			raised[k] += float64(share * math.Abs(entry))
		}
		unproved = c.bounded(ctx, raised)
		if unproved != nil {
			break
		}
		diagonal = raised
	}
	return diagonal, diagonal != nil && !fallsByDesign(unproved) && c.level(ctx)
}

func describe(given, raised []float64) string {
	count, greatest := 0, 0.0
	for k, entry := range given {
		if raised[k] != entry {
			count++
			greatest = max(greatest, (raised[k]-entry)/entry)
		}
	}
	return fmt.Sprintf("So Q was mended by raising %d of its %d diagonal entries, "+
		"by at most %.2g of their size. Every result and saved file is for that matrix.", count, len(given), greatest)
}

func diagonalOf(q *reference.Matrix) []float64 {
	n, _ := q.Dims()
	diagonal := make([]float64, n)
	for k := range diagonal {
		diagonal[k] = q.At(k, k)
	}
	return diagonal
}

// withDiagonal returns a quadratic problem with other leading entries on the diagonal of Q.
func withDiagonal(p *reference.Problem, diagonal []float64) (*reference.Problem, error) {
	f := p.Describe().Quadratic
	entries := slices.Collect(f.Q().Entries())
	for k, e := range entries {
		if e.Row == e.Column && e.Row < len(diagonal) {
			entries[k].Value = diagonal[e.Row]
		}
	}
	q, err := reference.NewMatrix(f.Dim(), f.Dim(), entries)
	if err != nil {
		return nil, err
	}
	spec := p.Spec()
	spec.Objective, err = reference.NewQuadratic(q, f.R())
	if err != nil {
		return nil, err
	}
	return reference.NewProblem(spec)
}
