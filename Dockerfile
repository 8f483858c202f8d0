FROM python:3.11-slim
COPY . /source
RUN apt-get update && apt-get install -y --no-install-recommends git \
    && rm -r /var/lib/apt/lists/* \
    && pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && rm -r /source \
    && useradd --create-home scoregraph \
    && install -d -o scoregraph /data /artifacts
USER scoregraph
ENV SCOREGRAPH_HOME=/data
ENTRYPOINT ["scoregraph"]
