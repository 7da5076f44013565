package proofs

import "example.com/stalemate/reference/jsonfile"

// Marshal returns the witness as one self-contained JSON file, which
// [ParseWitness] reads back bit for bit. It does not verify the claim.
func (w *Witness) Marshal() ([]byte, error) {
	if err := w.checkParts(); err != nil {
		return nil, err
	}
	if err := w.checkShapes(); err != nil {
		return nil, err
	}
	schedule := *w.Schedule
	schedule.Links, schedule.Ages, schedule.Idle = append([][2]int{}, schedule.Links...), cloneRows(schedule.Ages), cloneRows(schedule.Idle)
	file := witnessJSON{
		Format: firstWitnessFormat, Claim: w.Claim, Problem: jsonfile.Problem{Problem: w.Problem},
		Stepsizes: w.Stepsizes, Start: w.Start, Schedule: schedule, Proof: w.Proof,
	}
	if w.Claim == Slow {
		file.Format, file.Rate = witnessFormat, w.Rate
	}
	if w.Proof.Stretch != 0 {
		file.Format = witnessFormat
	}
	return jsonfile.Encode(file, "schedule", "schedule.ages", "schedule.idle")
}

// Marshal returns the certificate as one self-contained JSON file, which
// [ParseCertificate] reads back bit for bit. It does not verify it.
func (c *Certificate) Marshal() ([]byte, error) {
	if err := c.checkShapes(); err != nil {
		return nil, err
	}
	format := firstCertificateFormat
	if c.Proof.Corrections != nil {
		format = certificateFormat
	}
	return jsonfile.Encode(certificateJSON{format, c.Kind, jsonfile.Problem{Problem: c.Problem}, c.Stepsizes, c.Proof})
}
