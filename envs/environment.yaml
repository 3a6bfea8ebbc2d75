# The jobs' environment under `--sdm conda`. It also serves on clusters that offer only conda:
#   conda env create -f envs/environment.yaml && conda activate fibcode && pip install -e .
# environment.post-deploy.sh adds relay-bp==0.2.1 where it has a wheel. Listed here, it would make the
# whole environment fail on other systems.
name: fibcode
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - filelock==4.7.0
      - lazy-loader==0.6
      - ldpc==2.4.1
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - platformdirs==4.16.0
      - psutil==7.2.2
      - pydantic==2.14.4
      - pymatching==2.4.0
      - pyyaml==6.0.5
      - rich==15.0.0
      - rocrate==0.16.0
      - ruamel-yaml==0.19.1
      - scipy==1.17.1
      - snakemake[reports]==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - stim==1.16.0
      - tabulate==0.10.0
      - typer==0.29.5
