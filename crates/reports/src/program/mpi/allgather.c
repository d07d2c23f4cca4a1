PT_PUBLIC int phonetree_allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                                  int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    struct pt_state *state;
    struct pt_payload payload;
    MPI_Aint lower, extent;
    int is_packed, block;
    if (!pt_is_planned_for(comm) || !pt_can_copy(recvbuf, recvcount, recvtype, &payload))
        return MPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);

    is_packed = payload.data == NULL;
    PT_TRY(MPI_Type_get_extent(recvtype, &lower, &extent));
    PT_TRY(pt_state_of(comm, &state));
    PT_TRY(pt_reserve(state, &payload));
    if (sendbuf != MPI_IN_PLACE)
        PT_TRY(pt_pack(sendbuf, sendcount, sendtype, &payload, state->rank));
    else if (is_packed)
        PT_TRY(pt_pack((char *)recvbuf + extent * recvcount * state->rank, recvcount, recvtype, &payload, state->rank));
    PT_TRY(pt_run(state, &payload));
    for (block = 0; is_packed && block < PT_BLOCKS; block++)
        PT_TRY(pt_unpack(&payload, block, (char *)recvbuf + extent * recvcount * block, recvcount, recvtype));
    return MPI_SUCCESS;
}

#ifdef PHONETREE_MAIN
/* Calls ours or the library's, and returns the length of the rank's result. */
static size_t pt_call(int is_ours, int rank, const int *in, int *out, int count) {
    (void)rank;
    (is_ours ? phonetree_allgather : MPI_Allgather)(in, count, MPI_INT, out, count, MPI_INT, MPI_COMM_WORLD);
    return (size_t)count * PT_BLOCKS;
}
#endif
