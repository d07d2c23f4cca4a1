PT_PUBLIC int phonetree_allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                                  MPI_Comm comm) {
    struct pt_state *state;
    struct pt_payload payload;
    if (!pt_is_planned_for(comm) || !pt_can_sum(count, datatype, op, &payload))
        return MPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);

    PT_TRY(pt_state_of(comm, &state));
    payload.data = (char *)recvbuf;
    return pt_sum(state, &payload, sendbuf == MPI_IN_PLACE ? recvbuf : sendbuf);
}

#ifdef PHONETREE_MAIN
/* Calls ours or the library's, and returns the length of the rank's result. */
static size_t pt_call(int is_ours, int rank, const int *in, int *out, int count) {
    (void)rank;
    (is_ours ? phonetree_allreduce : MPI_Allreduce)(in, out, count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    return count;
}
#endif
