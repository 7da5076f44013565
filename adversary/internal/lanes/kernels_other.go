//go:build !amd64 || purego

package lanes

func fastest() (k kernels, vectorised bool) { return plain, false }
