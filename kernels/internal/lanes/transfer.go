package lanes

//go:generate go -C gen run . -family transfer -out ../transfer_gen_amd64.s -pkg lanes

// Cross carries the solution across the cells, in order.
func (s *TransferState) Cross(path Path, cells []TransferCell) {
	if len(cells) > 0 {
		transfer.run(path, s, &cells[0], len(cells))
	}
}
