// Package semidefinite mends a Q that is semidefinite only up to rounding, as a
// weighted graph Laplacian or a Gram matrix is once its entries are float64s.
package semidefinite

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	roundoff = 0x1p-53

	// greatestRaise caps the bound for large matrices, at about 10⁻⁹.
	greatestRaise = 0x1p-30
)

// Raise returns p itself and no note, unless f is not proved bounded below but
// is so once each diagonal entry of Q is raised by a share of at most
//
//	min(8n(n + 8)·2⁻⁵³, 2⁻³⁰).
//
// Then it returns that problem, and a sentence that says what was done. It
// leaves alone an f that r tilts downhill where Q is flat, since that is no
// fault of rounding. The only error is the context's, and comes with p.
func Raise(ctx context.Context, p *reference.Problem) (_ *reference.Problem, note string, err error) {
	if p == nil {
		return nil, "", errors.New("the problem is missing")
	}
	f, isQuadratic := p.Objective().(*reference.Quadratic)
	if !isQuadratic || proofs.BoundedBelow(ctx, p) == nil {
		return p, "", nil
	}
	share := shareFor(f.Q())
	raised, err := withRaisedDiagonal(p, f, share)
	if err != nil || proofs.BoundedBelow(ctx, raised) != nil || slides(ctx, raised, share) || ctx.Err() != nil {
		return p, "", ctx.Err()
	}
	return raised, fmt.Sprintf("Q is semidefinite only up to rounding, so each diagonal entry was raised by %.2g of itself; "+
		"every result and saved file is for that matrix", share), nil
}

// shareFor returns the rounding of a row's sum if that makes Q diagonally
// dominant. Otherwise the share must also cover the n terms in each of the n
// entries of a row of a Cholesky factor's residual, with which Q is proved definite.
func shareFor(q *reference.Matrix) float64 {
	n, _ := q.Dims()
	longest, deficit := 0, 0.0
	for k := range n {
		_, values := q.Row(k)
		if len(values) > 0 {
			longest, deficit = max(longest, len(values)), max(deficit, floats.Norm(values, 1)/math.Abs(q.At(k, k))-2)
		}
	}
	share := 8 * float64(longest+8) * roundoff
	if deficit > share/2 { // the other half covers the rounding of deficit
		share = 8 * float64(n) * float64(n+8) * roundoff
	}
	return min(share, greatestRaise)
}

func withRaisedDiagonal(p *reference.Problem, f *reference.Quadratic, share float64) (*reference.Problem, error) {
	entries := slices.Collect(f.Q().Entries())
	for k, e := range entries {
		if e.Row == e.Column {
			entries[k].Value += float64(share * math.Abs(e.Value))
		}
	}
	q, err := reference.NewMatrix(f.Dim(), f.Dim(), entries)
	if err != nil {
		return nil, err
	}
	spec := p.Spec()
	if spec.Objective, err = reference.NewQuadratic(q, f.R()); err != nil {
		return nil, err
	}
	return reference.NewProblem(spec)
}
