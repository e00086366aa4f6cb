"""One cell C_{n,k}: counts, row entropies, channel operators and Blahut-Arimoto."""
