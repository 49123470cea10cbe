ARG PYTHON_IMAGE=python:3.12.11-slim-bookworm

FROM ${PYTHON_IMAGE} AS build
RUN python3 -m venv /opt/eegtwin
WORKDIR /source
# Dependencies first, so that a change to the code reuses their layer. The subject needs the
# extras that read recordings.
COPY pyproject.toml .
RUN python3 -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; extras = project['optional-dependencies']; print(*project['dependencies'], *extras['mne'], *extras['replay'], sep='\n')" \
        | grep -v '^eegtwin' > /tmp/requirements.txt \
    && /opt/eegtwin/bin/pip install --no-cache-dir -r /tmp/requirements.txt
COPY . .
RUN /opt/eegtwin/bin/pip install --no-cache-dir --no-deps .

FROM ${PYTHON_IMAGE}
RUN useradd --uid 10001 --create-home eegtwin
ENV PATH=/opt/eegtwin/bin:$PATH \
    EEGTWIN_PULSE_FILE=/tmp/pulse \
    MALLOC_MMAP_THRESHOLD_=33554432 \
    MALLOC_TRIM_THRESHOLD_=33554432 \
    OPENBLAS_NUM_THREADS=1
USER 10001
WORKDIR /home/eegtwin
ENTRYPOINT ["eegtwin"]
CMD ["--help"]
COPY --from=build /opt/eegtwin /opt/eegtwin
# Compile every headset's kernels now, so that no container has to.
RUN python3 -c "from eegtwin.simulation import compile_every_headset; compile_every_headset()"
