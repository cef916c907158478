"""Methods and steppers with one defect each. `sound` names what each was made from."""
