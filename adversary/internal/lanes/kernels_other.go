//go:build !(amd64 || arm64) || purego

package lanes

func fastest() (k *kernels, vectorised bool) { return &plain, false }
