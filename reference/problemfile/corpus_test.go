package problemfile

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/reference"
)

// The public files, by their place in the corpus. The values are those of SciPy
// and NumPy, or of the files' own documentation where those refuse a file.
const (
	identity3    = "[[1 0 0] [0 1 0] [0 0 1]]"
	nistExample  = "[[1 0 0 6 0] [0 10.5 0 0 0] [0 0 0.015 0 0] [0 250.5 0 -280 33.32] [0 0 0 0 12]]"
	scipyExample = "[[1 2 3 4 5] [2 0 0 0 0] [3 0 0 0 0]]"
)

var corpusRows = map[string]string{
	"formats/mtx/full.mtx":                                         "[[0.646 0.276 0.162] [0.709 0.679 0.118] [0.754 0.655 0.498]]",
	"formats/mtx/array_symmetric.mtx":                              "[[1 22 33] [22 2 44] [33 44 3]]",
	"formats/mtx/fullrsa.mtx":                                      "[[1.3 3.4] [3.4 7.7]]",
	"formats/mtx/eye3_pattern.mtx":                                 identity3,
	"formats/mtx/coordinate_symmetric_row_general_dup.mtx":         "[[0 0 10] [0 0 20] [10 20 60]]",
	"formats/mtx/coordinate_symmetric_row_general_zero.mtx":        "[[0 0 10] [0 0 20] [10 20 30]]",
	"formats/mtx/nist_ex1_freeformat.mtx":                          nistExample,
	"formats/mtx/windows_lineendings_nist_ex1_more_freeformat.mtx": nistExample,
	"formats/mtx/permissive_banner_one_percent_eye3.mtx":           identity3,
	"formats/mtx/permissive_banner_leading_spaces_eye3.mtx":        identity3,

	"formats/mat/testmatrix_4.2c_SOL2.mat":    scipyExample,
	"formats/mat/testmatrix_6.1_SOL2.mat":     scipyExample,
	"formats/mat/testmatrix_6.5.1_GLNX86.mat": scipyExample,
	"formats/mat/testmatrix_7.4_GLNX86.mat":   scipyExample,
	"formats/mat/testsparse_6.1_SOL2.mat":     scipyExample,
	"formats/mat/testsparse_6.5.1_GLNX86.mat": scipyExample,
	"formats/mat/testsparse_7.4_GLNX86.mat":   scipyExample,
	"formats/mat/testmulti_7.4_GLNX86.mat:a":  scipyExample,
	"formats/mat/testmulti_7.4_GLNX86.mat:theta": "[[0 0.7853981633974483 1.5707963267948966 2.356194490192345 3.141592653589793 " +
		"3.9269908169872414 4.71238898038469 5.497787143782138 6.283185307179586]]",
	"formats/mat/matjl_v7_sparse.mat:sparse_empty":   "[]",
	"formats/mat/matjl_v7_sparse.mat:sparse_random":  "[[0 6 0] [8 0 1] [0 0 9]]",
	"formats/mat/matjl_v7_sparse.mat:sparse_logical": "[[1 0 0 0 0] [0 1 0 0 0] [0 0 1 0 0] [0 0 0 1 0] [0 0 0 0 1]]",

	"formats/npy/data_float64_2x3_corder.npy":  "[[0 1 2] [3 4 5]]",
	"formats/npy/data_float32_2x3_corder.npy":  "[[0 1 2] [3 4 5]]",
	"formats/npy/data_float64_2x3_forder.npy":  "[[0 2 4] [1 3 5]]",
	"formats/npy/data_float32_2x3_forder.npy":  "[[0 2 4] [1 3 5]]",
	"formats/npy/data_float64_forder.npz:arr0": "[[0 2 4] [1 3 5]]",
	"formats/npy/data_float64_forder.npz:arr1": "[[0] [1] [2] [3] [4] [5]]",
	"formats/npy/carex_6_data.npz:R":           identity3,
	"formats/npy/csc_py3.npz":                  "[[0]]",
}

// A summary's sum and Frobenius norm have 12 digits.
type summary struct {
	rows, columns, nonzeros int
	sum, norm               float64
}

var corpusSummaries = map[string]summary{
	"formats/mtx/hilbert_real_symmetric_array_10.mtx": {10, 10, 100, 13.3754280635, 1.78552712265},
	"formats/mtx/comments_cover.mtx":                  {7, 7, 12, 51, 17.8044938148},
	"formats/mtx/can___24.mtx":                        {24, 24, 160, 160, 12.6491106407},
	"formats/mat/matjl_v7_sparse.mat:sparse_eye":      {20, 20, 20, 20, 4.472135955},
	"formats/mat/matjl_v7_sparse.mat:sparse_zeros":    {20, 20, 0, 0, 0},
	"formats/mat/494_bus.mat":                         {494, 494, 1666, 2198.655747, 57513.1596173},
	"formats/npy/carex_6_data.npz:A":                  {30, 30, 330, -24197.4415578, 13971.5125978},
	"formats/npy/carex_6_data.npz:B":                  {30, 3, 3, 16100, 12538.3411981},
	"formats/npy/carex_6_data.npz:Q":                  {30, 30, 361, 60689.855389, 187752.190869},

	"matrices/1138_bus.mtx":     {1138, 1138, 4054, 1460.0402679, 125946.159372},
	"matrices/494_bus.mtx":      {494, 494, 1666, 2198.655747, 57513.1596173},
	"matrices/LFAT5.mtx":        {14, 14, 46, 12581499.9074, 25132818.0996},
	"matrices/Trefethen_20.mtx": {20, 20, 158, 777, 173.623155138},
	"matrices/bcsstk03.mtx":     {112, 112, 640, 796460350005, 346866255533},
	"matrices/bcsstk13.mtx":     {2003, 2003, 83883, 3.02207399081e+13, 7.53639047347e+12},
	"matrices/gr_30_30.mtx":     {900, 900, 7744, 356, 253.858228151},
	"matrices/lund_a.mtx":       {147, 147, 2449, 18825992055.6, 1389725903.09},
	"matrices/nos4.mtx.gz":      {100, 100, 594, 1.35777088, 4.18660885711},
	"matrices/nos5.mtx.gz":      {468, 468, 5172, 90758221.615, 4970392.02018},
	"boxqp/spar020-100-1.in:Q":  {20, 20, 390, 811, 574.958259355},
	"boxqp/spar020-100-1.in:r":  {20, 1, 20, 127, 113.767306376},
	"boxqp/spar050-050-1.in:Q":  {50, 50, 1248, 3726, 1017.33180428},
	"boxqp/spar050-050-1.in:r":  {50, 1, 25, -201, 136.663821109},
	"boxqp/spar100-050-1.in:Q":  {100, 100, 4987, 1999, 2041.75341312},
	"boxqp/spar100-050-1.in:r":  {100, 1, 48, 133, 198.032825562},
	"libsvm/breast-cancer":      {683, 10, 6830, 735419268, 32473461.5432},
	"libsvm/breast-cancer:b":    {683, 1, 683, 1844, 74.8331477355},
	"libsvm/heart_scale":        {270, 13, 3378, -666.4008603, 46.8657192177},
	"libsvm/heart_scale:b":      {270, 1, 270, -30, 16.4316767252},
}

var corpusMessages = map[string]string{
	"formats/mtx/full.mtx":                           "not symmetric",
	"formats/mat/testmatrix_7.4_GLNX86.mat":          "3×5 … square",
	"formats/mat/testmulti_7.4_GLNX86.mat":           "several variables … a (3×5), theta (1×9) … by name",
	"formats/mat/matjl_v7_sparse.mat":                "several variables … sparse_eye … by name",
	"formats/mat/matjl_v7_sparse.mat:sparse_complex": "complex values",
	"formats/mat/matjl_v7.3_array.mat":               "version 7.3 … -v7",
	"formats/npy/data_float64_forder.npz":            "several variables … arr0 … arr1",
	"formats/npy/carex_6_data.npz":                   `several variables … B (30×3) … "carex_6_data.npz:Q"`,
	"libsvm/heart_scale":                             "--objective",
}

func corpus(t *testing.T) string {
	t.Helper()
	folder := os.Getenv("STALEMATE_CORPUS")
	if folder == "" {
		t.Skip("STALEMATE_CORPUS is not set")
	}
	return folder
}

func (s summary) check(m *reference.Matrix) error {
	got := summary{nonzeros: m.Nonzeros()}
	got.rows, got.columns = m.Dims()
	size := 0.0
	for e := range m.Entries() {
		got.sum, got.norm, size = got.sum+e.Value, math.Hypot(got.norm, e.Value), size+math.Abs(e.Value)
	}
	// Twelve digits are good to 5e-12, and each term of a sum adds a rounding.
	rounding := float64(got.nonzeros) * 0x1p-51
	if got.rows != s.rows || got.columns != s.columns || got.nonzeros != s.nonzeros ||
		math.Abs(got.sum-s.sum) > 5e-12*math.Abs(s.sum)+rounding*size || math.Abs(got.norm-s.norm) > (5e-12+rounding)*s.norm {
		return fmt.Errorf("got %+v, want %+v", got, s)
	}
	return nil
}

func TestEveryCorpusFile(t *testing.T) {
	data := filepath.Join(corpus(t), "data")
	checked := map[string]bool{"SOURCES.md": true}
	pathOf := func(name string) string {
		file, _, _ := strings.Cut(name, ":")
		checked[file] = true
		return filepath.Join(data, name)
	}
	for name, want := range corpusRows {
		if m, err := readMatrix(pathOf(name)); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := fmt.Sprint(m.Dense()); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	for name, want := range corpusSummaries {
		m, err := readMatrix(pathOf(name))
		if err == nil {
			err = want.check(m)
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, want := range corpusMessages {
		_, err := Read(pathOf(name), delay2)
		wantError(t, err, want)
	}
	if err := fs.WalkDir(os.DirFS(data), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !checked[name] {
			t.Errorf("%s has no expected value", name)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
}

func TestCorpusFilesAsProblems(t *testing.T) {
	folder := corpus(t)
	for name := range corpusSummaries {
		options := delay2
		switch file, _, _ := strings.Cut(name, ":"); {
		case strings.HasPrefix(name, "formats/"):
			continue
		case strings.HasPrefix(name, "libsvm/"):
			options.Objective = "logistic"
			fallthrough
		default:
			if _, err := Read(filepath.Join(folder, "data", file), options); err != nil {
				t.Error(err)
			}
		}
	}
	for a, b := range map[string]string{
		"data/formats/mat/494_bus.mat": "data/matrices/494_bus.mtx",
		"data/boxqp/spar020-100-1.in":  "cases/spar020.json",
		"data/matrices/nos4.mtx.gz":    "cases/nos4.json",
	} {
		p, q := must(Read(filepath.Join(folder, a), delay2)), must(Read(filepath.Join(folder, b), delay2))
		if !cmp.Equal(p.Spec(), q.Spec(), bitForBit) {
			t.Errorf("%s and %s differ", a, b)
		}
	}
}
