//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func fastest() (k kernels, vectorised bool) {
	if !cpu.X86.HasAVX2 {
		return plain, false
	}
	return kernels{measureAVX2, advanceAVX2, retreatAVX2, dotAVX2, blendAVX2}, true
}

//go:noescape
func measureAVX2(w *tile, x []vector, windows []window)

//go:noescape
func advanceAVX2(w *tile, x, adjoint []vector, windows []window, multiplier *vector)

//go:noescape
func retreatAVX2(w *tile, x, adjoint []vector, records []extremes, multiplier *vector)

//go:noescape
func dotAVX2(a, b []vector, sum *vector)

//go:noescape
func blendAVX2(dst, src []vector, factor *vector, keep float32)
