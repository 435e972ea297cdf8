mod cycles;
mod unknowns;
